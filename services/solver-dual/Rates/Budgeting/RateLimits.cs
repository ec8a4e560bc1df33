using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Rates;

/// <summary>What the flows may get. On fixed routes, one sum a budget decides whether their minimums fit.</summary>
internal sealed class RateLimits
{
    /// <summary>Minimums that fill a budget give up this share of it, so that other flows get something.</summary>
    private const double Sliver = Objective.MinRateTolerance / 10;

    private readonly Sharing _sharing;
    private readonly double[] _aboveMinimums, _attainable;
    private readonly bool _starves;

    public RateLimits(Sharing sharing)
    {
        _sharing = sharing;
        var flows = Array.ConvertAll(sharing.Flows, flow => sharing.Network[flow]);
        var minimums = Array.ConvertAll(flows, flow => flow.MinRate);
        double[] shares = [.. sharing.Sizes.Zip(sharing.Spent(minimums), (size, spent) => size / spent)];
        var attainable = _attainable = sharing.LeastOfBudgets(shares);
        Infeasible = Blame(minimums, shares, attainable);
        _starves = minimums.Zip(attainable).Any(flow => flow is (0, < 1 + Sliver));

        // A ceiling that could be reached would stand in for a budget, and take its price.
        var narrowest = sharing.Narrowest();
        Utilities = new FlowUtility[flows.Length];
        for (var flow = 0; flow < flows.Length; flow++)
        {
            minimums[flow] *= Math.Min(1, attainable[flow] * (1 - Sliver));
            Utilities[flow] = FlowUtility.Of(flows[flow], 2 * narrowest[flow]) with { MinRate = minimums[flow] };
        }

        _aboveMinimums = [.. sharing.Sizes.Zip(sharing.Spent(minimums), (size, spent) => size - spent)];
        Rough = Fit(Array.ConvertAll(Utilities, utility => utility.Ceiling));
    }

    public FlowUtility[] Utilities { get; }

    /// <summary>Valid rates that need no search.</summary>
    public double[] Rough { get; }

    /// <summary>Set when the minimum rates overspend a budget. Nothing else here has a meaning then.</summary>
    public InfeasibleSolution? Infeasible { get; }

    /// <summary>
    /// Whether minimums fill one of a flow's budgets while some flow starves. Such a flow has nothing to gain, and the
    /// price of starving would drown every other in a program.
    /// </summary>
    public bool IsStuck(int flow) => _starves && _attainable[flow] < 1 + Sliver;

    /// <summary>
    /// Valid rates near any given. What a flow has above its minimum is scaled, up or down, as its fullest budget asks.
    /// </summary>
    public double[] Fit(double[] rates)
    {
        var fitted = new double[rates.Length];
        foreach (var (flow, utility) in Utilities.Index())
            fitted[flow] = rates[flow] > utility.MinRate ? Math.Min(rates[flow], utility.Ceiling) - utility.MinRate : 0;
        var scales = _sharing.Spent(fitted);
        for (var budget = 0; budget < scales.Length; budget++)
            scales[budget] = _aboveMinimums[budget] / scales[budget];
        var allowed = _sharing.LeastOfBudgets(scales);
        foreach (var (flow, own) in Utilities.Index())
            fitted[flow] = Math.Min(own.Ceiling, own.MinRate + (fitted[flow] > 0 ? fitted[flow] * allowed[flow] : 0));
        return fitted;
    }

    private static bool IsShort(double share) => share < 1 - Objective.MinRateTolerance / 2;

    private InfeasibleSolution? Blame(double[] minimums, double[] shares, double[] attainable)
    {
        if (!shares.Any(IsShort))
            return null;

        var links = Enumerable.Range(0, shares.Length).Where(budget => IsShort(shares[budget]))
            .SelectMany(budget => _sharing.LinksOfBudget[budget].ToArray()).Distinct()
            .Where(link => _sharing.FlowsOfLink[link].ToArray().Any(flow => minimums[flow] > 0));
        int[] flows = [.. Enumerable.Range(0, minimums.Length).Where(f => minimums[f] > 0 && IsShort(attainable[f]))];

        // The certificate shares a message with the scenario. Without the routes, it may not prove everything.
        var network = _sharing.Network;
        var bytes = PlanSize.BytesOf(network, flows.Select(flow => _sharing.Routes[flow]));
        var fits = bytes < network.Limits.MaxMessageBytes / 2;
        return new(
            network, [.. flows.Select(flow => _sharing.Flows[flow])],
            [.. links.Order().Select(link => _sharing.Links[link])], shares.Min())
        {
            Proof = new([_sharing.Priced(Array.IndexOf(shares, shares.Min()), 1)], IsComplete: fits)
            {
                Routes = !fits ? [] : [.. flows.Select(flow => (_sharing.Flows[flow], _sharing.Routes[flow]))],
            },
        };
    }
}
