using Mesh.V1;

namespace Mesh.SystemTests.Advising;

/// <summary>What some trials come to, by a cold solve.</summary>
/// <param name="Rates">Null if no flow is left, or the minimum rates cannot be met.</param>
internal sealed record Outcome(Trial[] Trials, bool[] Served, int Cut, int Connected, double[]? Rates, bool Infeasible)
{
    public override string ToString() => string.Join(" + ", Trials.AsEnumerable());
}

/// <summary>Holds findings to cold solves of scenarios that were changed by hand, and gains to their formula.</summary>
internal sealed class ColdTruth
{
    /// <summary>The gap of a cold solve, and what is forgiven for it.</summary>
    private const double Tight = 1e-6, Slack = 2e-5;

    private readonly Advisers _advisers;
    private readonly double _gap;
    private readonly bool[] _served;
    private double[] _before = [], _optimum = [];

    private ColdTruth(Advisers advisers, Problem problem, AdviseRequest request)
    {
        (_advisers, Problem, Request, _gap) = (advisers, problem, request, request.Options.Gap);
        Scenario = Trials.Spelled(request.Scenario);
        _served = Trials.Served(Trials.After(Scenario));
    }

    public Problem Problem { get; }

    public AdviseRequest Request { get; }

    public Scenario Scenario { get; }

    public bool HasOneAlpha => Scenario.Flows.Select(AlphaOf).Distinct().Count() == 1;

    private bool RanksLosses => Request.Question == Question.Failure;

    /// <summary>Null if the network as it is has no plan to compare with.</summary>
    public static async Task<ColdTruth?> OfAsync(Advisers advisers, Problem problem, AdviseRequest request)
    {
        var truth = new ColdTruth(advisers, problem, request);
        if ((await truth.TryAsync()).Rates is not { } optimum)
            return null;

        // One request gives one plan, so this is the baseline. That matters where optimal rates are not unique.
        var loose = Trials.After(truth.Scenario);
        var asItIs = loose.Equals(truth.Scenario) ? request.Scenario : loose;
        truth._before = RatesOf(await advisers.SolveAsync(problem, asItIs, request.Options.Gap));
        truth._optimum = optimum;
        return truth;
    }

    public int CutBy(params Trial[] trials) => Lost(_served, Trials.Served(Trials.After(Scenario, trials)));

    public async Task<Outcome> TryAsync(params Trial[] trials)
    {
        var changed = Trials.After(Scenario, trials);
        var served = Trials.Served(changed);
        var plan = served.Contains(true) ? await _advisers.SolveAsync(Problem, changed, Tight) : null;
        var infeasible = plan?.Status == PlanStatus.Infeasible;
        return new(
            trials, served, Lost(_served, served), Lost(served, _served),
            plan is null || infeasible ? null : RatesOf(plan), infeasible);
    }

    public async Task<List<Outcome>> TryEachAsync(IEnumerable<Trial[]> sets)
    {
        List<Outcome> outcomes = [];
        foreach (var set in sets)
            outcomes.Add(await TryAsync(set));
        return outcomes;
    }

    /// <summary>The order of the contract: more comes first.</summary>
    public (int Tier, double Merit) Rank(Finding finding) => Rank(
        finding.FlowsCut, finding.FlowsConnected, finding.Infeasibility is not null,
        finding.HasGain ? 1 + finding.Gain : null);

    /// <summary>Whether an outcome comes before a finding by more than the gap.</summary>
    public bool Beats(Outcome outcome, Finding finding)
    {
        // What a flow that is newly connected takes from the others is not settled by the gap.
        var factor = outcome.Rates is null || outcome.Connected > 0 ? null
            : RanksLosses ? Factor(_before, outcome.Rates, Common(outcome)) * (1 + _gap + Slack)
            : Least(outcome);
        return Rank(outcome.Cut, outcome.Connected, outcome.Infeasible, factor).CompareTo(Rank(finding)) > 0;
    }

    public void Check(Finding finding, Outcome outcome)
    {
        var where = $"{outcome} has rates {string.Join(' ', outcome.Rates ?? [])}, but: {finding}";
        Assert.True(
            (outcome.Cut, outcome.Connected, outcome.Infeasible)
                == (finding.FlowsCut, finding.FlowsConnected, finding.Infeasibility is not null),
            $"{outcome.Cut} cut, {outcome.Connected} connected, infeasible: {outcome.Infeasible}; {where}");
        Assert.True(finding.HasGain != finding.HasReason && (finding.HasFlowsCut || !RanksLosses), where);
        var common = Common(outcome);
        if (outcome.Rates is not { } rates || Factor(_before, rates, common) is not { } factor)
        {
            Assert.True(!finding.HasGain || outcome.Rates is not null, where);
            return;
        }

        Assert.True(finding.HasGain, where);
        Assert.True(
            outcome.Connected > 0 || 1 + finding.Gain >= Least(outcome) && 1 + finding.Gain <= factor * (1 + Slack),
            $"a factor of {factor}; {where}");
        Assert.True(finding.LeastGain <= finding.Gain + 1e-9 && finding.Gain <= finding.GreatestGain + 1e-9, where);
        if (HasOneAlpha && outcome is { Cut: 0, Connected: 0 } && Factor(_optimum, rates, common) is { } optima)
        {
            Assert.True(optima <= (1 + finding.GreatestGain) * (1 + Slack), $"{optima} between optima; {where}");
            Assert.True(optima >= (1 + finding.LeastGain) / (1 + Slack), $"{optima} between optima; {where}");
        }

        if (finding.FlowRatesMbps.Count > 0)
            CheckDetails(finding, outcome, where);
    }

    private void CheckDetails(Finding finding, Outcome outcome, string where)
    {
        double[] shown = [.. finding.FlowRatesMbps];
        int[] served = [.. Enumerable.Range(0, shown.Length).Where(flow => outcome.Served[flow])];
        var shortfall = Factor(shown, outcome.Rates!, served);
        Assert.True(shortfall >= 1 - Slack && shortfall <= 1 + _gap + Slack, $"{shortfall} short; {where}");
        var factor = Factor(_before, shown, Common(outcome)) ?? 0;
        Assert.True(Math.Abs(1 + finding.Gain - factor) <= 1e-6 * (1 + factor), $"{factor} by its rates; {where}");
        Assert.Equal(
            Scenario.Flows.Where((_, flow) => _served[flow] && !outcome.Served[flow]).Select(flow => flow.Id),
            finding.CutFlows);
        Assert.Equal(served.Sum(flow => shown[flow]), finding.Rates.TotalMbps, 1e-6);
        Assert.Equal(served.Min(flow => shown[flow]), finding.Rates.WorstMbps, 1e-6);
    }

    /// <summary>The least factor that a plan within the gap may show. Mixed alphas can stretch a gap.</summary>
    private double? Least(Outcome outcome)
    {
        var shortfall = 1 + (HasOneAlpha ? 1 : 2) * _gap + Slack;
        return Factor(_before, Array.ConvertAll(outcome.Rates!, rate => rate / shortfall), Common(outcome));
    }

    private (int, double) Rank(int cut, int connected, bool infeasible, double? factor) => RanksLosses
        ? (cut, infeasible ? double.PositiveInfinity : -factor ?? double.NegativeInfinity)
        : (connected - cut, factor ?? double.NegativeInfinity);

    private int[] Common(Outcome outcome) =>
        [.. Enumerable.Range(0, _served.Length).Where(flow => _served[flow] && outcome.Served[flow])];

    /// <summary>By what some rates must be multiplied to be as good as others; null if nothing will do.</summary>
    private double? Factor(double[] from, double[] to, int[] flows)
    {
        const double Widest = 12;
        if (flows.Length == 0 || Value(to, 1) is var target && Value(from, Math.Exp(Widest)) <= target)
            return null;
        var (low, high) = (-3 * Widest, Widest);
        while (high - low > 1e-12 && (low + high) / 2 is var middle)
            (low, high) = Value(from, Math.Exp(middle)) < target ? (middle, high) : (low, middle);
        return Math.Exp(low);

        double Value(double[] rates, double factor) => Scenario.Fairness is { MaxMin: true }
            ? flows.Min(flow => factor * rates[flow] / WeightOf(Scenario.Flows[flow]))
            : flows.Sum(flow => Utility(Scenario.Flows[flow], factor * rates[flow]));
    }

    private double Utility(Flow flow, double rate) => WeightOf(flow)
        * (AlphaOf(flow) is not 1 and var alpha ? Math.Pow(rate, 1 - alpha) / (1 - alpha) : Math.Log(rate));

    private double AlphaOf(Flow flow) =>
        flow.HasAlpha ? flow.Alpha : Scenario.Fairness is { HasAlpha: true } fairness ? fairness.Alpha : 1;

    private static double WeightOf(Flow flow) => flow.HasWeight ? flow.Weight : 1;

    private static int Lost(bool[] before, bool[] after) => before.Zip(after).Count(flow => flow is (true, false));

    private static double[] RatesOf(Plan plan) => [.. plan.Flows.Select(flow => flow.RateMbps)];
}
