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

    public PartSearch Search { get; } = new(
        part,
        new MaxMinGoal([.. part.Claims.Select(claim => claim with { Weight = claim.Floor, Floor = 0 })]),
        start: null,
        settings with { Gap = Goal.FloorTolerance / 10 },
        control);

    public Standing Standing => Search.Standing;

    public bool AreMet => Standing.Best.Value >= Enough;

    public bool AreRefuted => Standing.Bound < Enough;

    /// <summary>The flows that pay in the proof, and the links that they pay for.</summary>
    public Shortfall Shortfall()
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
