using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Whether a part can meet its minimum rates. That is a max-min problem of its own, with the minimums for weights: a
/// plan at level 1 meets them, and a bound below 1 refutes them.
/// </summary>
internal sealed class MinimumRates(Part part, SolveSettings settings, SolveControl control)
{
    /// <summary>A price or a cost below this share of the largest plays no real part in the proof.</summary>
    private const double Negligible = 1e-4;

    private const double Enough = 1 - Goal.FloorTolerance / 2;

    private PartSearch Search { get; } = new(
        part,
        new MaxMinGoal([.. part.Claims.Select(claim => claim with { Weight = claim.Floor, Floor = 0 })]),
        safe: null,
        carryover: null,
        settings with { Gap = Goal.FloorTolerance / 10 },
        control);

    public Standing Standing => Search.Standing;

    private bool AreMet => Standing.Best.Value >= Enough;

    private bool AreRefuted => Standing.Bound < Enough;

    /// <summary>Searches until each part's minimums are met or refuted. Null for a part that has none.</summary>
    public static MinimumRates?[] Decide(Part[] parts, SolveSettings settings, SolveControl control)
    {
        var all = Lockstep.Map(parts, part =>
            part.Claims.Any(claim => claim.Floor > 0) ? new MinimumRates(part, settings, control) : null);
        MinimumRates[] open = [.. all.OfType<MinimumRates>()];

        // Going on to a plan once they are refuted sharpens the prices that say who is at fault.
        Lockstep.Advance(
            Array.ConvertAll(open, minimums => minimums.Search),
            control,
            wanted: part => !open[part].AreMet && !(open[part].AreRefuted && open[part].Search.IsRetimed),
            after: _ => control.Report(new("minimum rates")));
        return all;
    }

    /// <summary>Null if all are met.</summary>
    /// <exception cref="UndecidedException">Some are not met, and none is refuted.</exception>
    public static Shortfall? Refutation(MinimumRates?[] all)
    {
        var unmet = all.OfType<MinimumRates>().Where(minimums => !minimums.AreMet).ToList();
        if (unmet.Count == 0)
            return null;
        var shortfalls = unmet.Where(minimums => minimums.AreRefuted).Select(minimums => minimums.Shortfall()).ToList();
        if (shortfalls.Count == 0)
        {
            throw new UndecidedException(
                $"The minimum rates are neither met nor refuted: a plan gives {unmet[0].Standing.Best.Value:P2} " +
                $"of them, and none can give more than {unmet[0].Standing.Bound:P2}. Allow more time, or lower them.");
        }

        return new(
            [.. shortfalls.SelectMany(shortfall => shortfall.Flows).Order()],
            [.. shortfalls.SelectMany(shortfall => shortfall.Links).Order()],
            shortfalls.Min(shortfall => shortfall.AttainableShare));
    }

    /// <summary>The flows that pay in the proof, and the links that they pay for.</summary>
    private Shortfall Shortfall()
    {
        var prices = Standing.Prices.OfLink;
        var cheapest = new CheapestPaths(part, control);
        cheapest.Find(prices);
        var claims = part.Claims;
        var asking = Enumerable.Range(0, claims.Length).Where(flow => claims[flow].Floor > 0).ToArray();
        var most = asking.Max(flow => cheapest.Costs[flow] * claims[flow].Floor);
        var flows = Array.FindAll(asking, flow =>
            cheapest.Costs[flow] * claims[flow].Floor >= Negligible * most
                || claims[flow].Ceiling < claims[flow].Floor);
        var links = flows.SelectMany(flow => Standing.Best.Traffic.Paths[flow]
            .Where(path => path.Rate >= Negligible * Standing.Best.Traffic.Rates[flow])
            .SelectMany(path => path.Links)
            .Where(link => prices[link] >= Negligible * cheapest.Costs[flow]));
        return new(
            [.. flows.Select(flow => part.NetworkFlows[flow])],
            [.. links.Distinct().Select(link => part.NetworkLinks[link])], Standing.Bound);
    }
}
