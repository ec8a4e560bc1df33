using Mesh.Optimization;
using Mesh.SolverDual.Rates;

namespace Mesh.SolverDual.Wifi;

/// <summary>
/// Finds rates for a mended design that pass a trial, and of which few are new. Budgets start as large as the installed
/// rates need them, and only those of links that a trial finds strained are lowered.
/// </summary>
internal sealed class RateMender
{
    /// <summary>The shares of the allowance for tuning, and for trials as long as those of the fresh plan.</summary>
    private const double TuningShare = 0.2, TrialShare = 0.2;

    private const int Rounds = 8, MaxTrials = 4;
    private const double RoundSeconds = 30;

    /// <summary>A link that could bear this much of its load is at the edge where tuning leaves it, not past.</summary>
    private const double Bearable = 0.985;

    /// <summary>Short runs are noisy, so they lower a budget only if to less than this share.</summary>
    private const double Doubtful = 0.85;

    private static readonly double[] Steps = [1, 0.5, 0.25];

    private readonly InstalledPart _installed;
    private readonly Func<double[], double> _shortfall;
    private readonly Allowance _allowance;
    private readonly RatedDesign _unmoved;

    /// <summary>For each budget.</summary>
    private readonly double[] _sizes;

    private int _failures;

    /// <param name="unmoved">The design at the installed rates.</param>
    /// <param name="shortfall">What some rates give up against the fresh plan, as a share.</param>
    public RateMender(
        InstalledPart installed, RatedDesign unmoved, Func<double[], double> shortfall, Allowance allowance)
    {
        (_installed, _unmoved, _shortfall, _allowance) = (installed, unmoved, shortfall, allowance);
        _sizes = [.. unmoved.Sharing.Sizes.Zip(unmoved.Ceilings(), Math.Min)];
        Best = Within(null);
    }

    /// <summary>The design within the present budgets, with no rate held.</summary>
    public RatedDesign Best { get; private set; }

    /// <summary>The latest rates that were near enough, and their trial if there was time for one.</summary>
    public (RatedDesign Plan, Trial? Trial)? Last { get; private set; }

    private WifiPart Part => _installed.Part;

    /// <summary>Tries the rates near enough that hold most flows, and lowers budgets until they pass.</summary>
    /// <param name="ifAllMove">The threshold for rates of which none is held.</param>
    /// <returns>The trial that passed, if any did.</returns>
    public Trial? Confirm(double threshold, double ifAllMove)
    {
        var run = PartPlanner.TrialRun(_allowance.Times(TrialShare));
        for (var trials = 0; trials < MaxTrials && Best.HasRates; trials++)
        {
            var candidate = Widening().FirstOrDefault(held => _shortfall(held.Rates) <= threshold)
                ?? (_shortfall(Best.Rates) <= ifAllMove ? Best : null);
            if (candidate is null)
                return null;
            var tuner = new BudgetTuner(candidate, Part.Settings.Seed + ((long)_failures << 32));
            var trial = tuner.Try(run, _allowance.ShouldStop);
            Last = (candidate.Snapshot(), trial is { IsLongEnough: true } ? trial : null);

            // A trial that the clock cut short says less than the fresh plan's did.
            if (trial is not { IsLongEnough: true } || _allowance.ShouldStop())
                return null;
            if (trial.Passed)
                return trial;
            Retreat(trial.RatedDesign, tuner.Growth(trial), ifAllMove);
        }

        return null;
    }

    /// <summary>Lets the budgets grow where the simulator finds room.</summary>
    public void Tune()
    {
        if (!Part.IsTunable || !Best.HasRates)
            return;
        new BudgetTuner(Best, Part.Settings.Seed)
            .Tune(Rounds, _allowance.Times(TuningShare / Rounds).ForRun(RoundSeconds), _allowance.ShouldStop);
        foreach (var (budget, size) in Best.Sharing.Sizes.Index())
            _sizes[budget] = size > _sizes[budget] || size < Doubtful * _sizes[budget] ? size : _sizes[budget];
        Best = Within(null);
    }

    /// <summary>A full step aims well inside the limits, so if that gives up too much a shorter one may do.</summary>
    private void Retreat(RatedDesign failed, double[] growth, double threshold)
    {
        var (spent, margin) = (failed.Sharing.Spent(failed.Rates), 1 - BudgetTuner.Retreat * ++_failures);
        var strained = failed.Sharing.Budgets.Index().Where(budget => budget.Item.Kind == BudgetKind.Contention
            && spent[budget.Index] > 0 && growth[budget.Item.Owner] < Bearable).ToList();
        if (!Steps.Any(IsNearAfter))
            IsNearAfter(Steps[0]);

        bool IsNearAfter(double step)
        {
            foreach (var (index, budget) in strained)
                _sizes[index] = spent[index] * Math.Pow(growth[budget.Owner] * margin, step);
            Best = Within(null);
            return _shortfall(Best.Rates) <= threshold;
        }
    }

    /// <summary>Candidates within the budgets that hold ever fewer rates.</summary>
    private IEnumerable<RatedDesign> Widening()
    {
        if (_unmoved.Fits(_sizes))
            yield return _unmoved;
        double?[] rates = [.. _installed.Rates.Select((rate, flow) =>
            _installed.Routes[flow]?.SequenceEqual(_unmoved.Design.Routes[flow]) is true ? rate : null)];
        var holds = new RateHolds(Part.Network, rates, Best.Rates);
        while (holds.Count > 0 && !_allowance.ShouldStop())
        {
            var candidate = Within(holds);
            int[] inTheWay = [.. candidate.Overspending(_sizes)];
            if (candidate.HasRates && inTheWay.Length == 0)
                yield return candidate;
            holds.Widen(inTheWay);
        }
    }

    private RatedDesign Within(RateHolds? holds) =>
        new(Part, _unmoved.Design, _unmoved.Weights, Part.Control, holds?.Limited(), (budget, _) => _sizes[budget]);
}
