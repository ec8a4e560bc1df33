using Mesh.Model;

namespace Mesh.SolverDual.Rates;

/// <summary>What the flows may get. On fixed routes, one sum a budget decides whether their minimums fit.</summary>
internal sealed class RateLimits
{
    /// <summary>Minimums that fill a budget give up this share of it, so that other flows get something.</summary>
    private const double Sliver = Goal.FloorTolerance / 10;

    private readonly Sharing _sharing;
    private readonly double[] _aboveFloors, _attainable;

    public RateLimits(Sharing sharing)
    {
        _sharing = sharing;
        var flows = Array.ConvertAll(sharing.Flows, flow => sharing.Network.Flows[flow]);
        var floors = Array.ConvertAll(flows, flow => flow.MinRate);
        double[] shares = [.. sharing.Sizes.Zip(sharing.Spent(floors), (size, spent) => size / spent)];
        var attainable = _attainable = sharing.LeastOfBudgets(shares);
        Shortfall = Blame(floors, shares, attainable);
        Starved = [.. Enumerable.Range(0, flows.Length).Where(f => floors[f] == 0 && attainable[f] < 1 + Sliver)];

        // A ceiling that could be reached would stand in for a budget, and take its price.
        var narrowest = sharing.Narrowest();
        Claims = new Claim[flows.Length];
        for (var flow = 0; flow < flows.Length; flow++)
        {
            floors[flow] *= Math.Min(1, attainable[flow] * (1 - Sliver));
            Claims[flow] = Claim.Of(flows[flow], 2 * narrowest[flow]) with { Floor = floors[flow] };
        }

        _aboveFloors = [.. sharing.Sizes.Zip(sharing.Spent(floors), (size, spent) => size - spent)];
        Rough = Fit(Array.ConvertAll(Claims, claim => claim.Ceiling));
    }

    public Claim[] Claims { get; }

    /// <summary>Valid rates that need no search.</summary>
    public double[] Rough { get; }

    /// <summary>Set when the minimum rates overspend a budget. Nothing else here has a meaning then.</summary>
    public Shortfall? Shortfall { get; }

    /// <summary>The flows for which the others' minimums leave nothing.</summary>
    public int[] Starved { get; }

    /// <summary>
    /// Whether minimums fill one of a flow's budgets while some flow starves. Such a flow has nothing to gain, and the
    /// price of starving would drown every other in a program.
    /// </summary>
    public bool IsStuck(int flow) => Starved.Length > 0 && _attainable[flow] < 1 + Sliver;

    /// <summary>
    /// Valid rates near any given. What a flow has above its floor is scaled, up or down, as its fullest budget asks.
    /// </summary>
    public double[] Fit(double[] rates)
    {
        var fitted = new double[rates.Length];
        foreach (var (flow, claim) in Claims.Index())
            fitted[flow] = rates[flow] > claim.Floor ? Math.Min(rates[flow], claim.Ceiling) - claim.Floor : 0;
        var scales = _sharing.Spent(fitted);
        for (var budget = 0; budget < scales.Length; budget++)
            scales[budget] = _aboveFloors[budget] / scales[budget];
        var allowed = _sharing.LeastOfBudgets(scales);
        foreach (var (flow, claim) in Claims.Index())
            fitted[flow] = Math.Min(claim.Ceiling, claim.Floor + (fitted[flow] > 0 ? fitted[flow] * allowed[flow] : 0));
        return fitted;
    }

    private static bool IsShort(double share) => share < 1 - Goal.FloorTolerance / 2;

    private Shortfall? Blame(double[] floors, double[] shares, double[] attainable)
    {
        if (!shares.Any(IsShort))
            return null;

        var links = Enumerable.Range(0, shares.Length).Where(budget => IsShort(shares[budget]))
            .SelectMany(budget => _sharing.LinksOfBudget[budget].ToArray()).Distinct()
            .Where(link => _sharing.FlowsOfLink[link].ToArray().Any(flow => floors[flow] > 0));
        return new(
            [.. _sharing.Flows.Where((_, flow) => floors[flow] > 0 && IsShort(attainable[flow]))],
            [.. links.Select(link => _sharing.Links[link]).Order()],
            shares.Min());
    }
}
