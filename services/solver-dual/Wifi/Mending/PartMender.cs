using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.SolverDual.Wifi;

/// <summary>
/// Mends one part's plan. It searches designs with the installed routes and channels held, and lets more of them go
/// only if no rates on those designs will do.
/// </summary>
/// <param name="fresh">The rates of the fresh plan.</param>
/// <param name="shortfall">What some rates give up against the fresh plan, as a share.</param>
internal sealed class PartMender(
    InstalledPart installed, double[] fresh, Func<double[], double> shortfall, Allowance allowance)
{
    /// <summary>The share of the allowance for one search.</summary>
    private const double SearchShare = 0.08;

    /// <summary>In turn, the share of the flows whose routes are let go, and whether their links may retune.</summary>
    private static readonly (double Share, bool Retunes)[] Widenings = [(0, false), (0.25, false), (0.5, true)];

    private readonly WifiPart _part = installed.Part;

    /// <param name="freshTrial">That of the fresh plan, if it had one.</param>
    /// <returns>A plan within the thresholds that is as well tried as the fresh one; null if none is found.</returns>
    public (RatedDesign Plan, Trial? Trial)? Mend(double holdThreshold, double rerouteThreshold, Trial? freshTrial)
    {
        var reached = installed.RatesOr(fresh);
        foreach (var (share, retunes) in Widenings.TakeWhile(_ => !allowance.ShouldStop()))
        {
            if (Holding(RoutesBut(share, reached), retunes) is not { } held)
                continue;
            var lanes = Parallelism.Map([0, 1], lane => Search(held, lane));
            if (Least(lanes, lane => lane.Confirm(holdThreshold, holdThreshold)) is { } mended)
                return (mended.RatedDesign, mended);
            if (freshTrial is not { Passed: true } && Unproven(lanes[0], freshTrial) is { } unproven)
                return unproven;
            Parallelism.ForEach(lanes.Length, lane => lanes[lane].Tune());
            var ifAllMove = share == 0 ? Math.Max(holdThreshold, rerouteThreshold) : holdThreshold;
            if (Least(lanes, lane => lane.Confirm(holdThreshold, ifAllMove)) is { } tuned)
                return (tuned.RatedDesign, tuned);
            reached = lanes.Select(lane => lane.Best).Where(best => best.HasRates).MaxBy(best => best.Value)?.Rates
                ?? reached;
        }

        return null;
    }

    private RateMender Search(WifiPart held, int lane)
    {
        var weights = lane > 0 && _part.IsTunable ? new(2, 2) : HiddenWeights.Safe;
        var design = new DesignSearch(held, weights, _part.Settings.Seed + ((long)lane << 32))
            .Run(allowance.Times(SearchShare).ForSearch, allowance.ShouldStop).Best;
        return new(installed, installed.At(design, weights, installed.RatesOr(fresh)), shortfall, allowance);
    }

    /// <summary>Where the fresh plan has passed no trial either, one within the model that fares no worse.</summary>
    private (RatedDesign Plan, Trial? Trial)? Unproven(RateMender lane, Trial? freshTrial) =>
        lane.Last is var (plan, trial) && (freshTrial is null || trial?.Losses.Max() <= freshTrial.Losses.Max())
        && installed.At(plan.Design, HiddenWeights.Safe, plan.Rates) is { HasRates: true, IsSafe: true } safe
            ? (safe, trial)
            : null;

    /// <summary>Of the trials that pass, the one that moves least.</summary>
    private Trial? Least(RateMender[] lanes, Func<RateMender, Trial?> confirm) =>
        Parallelism.Map(lanes, confirm).OfType<Trial>().MinBy(trial => installed.MovesTo(trial.RatedDesign));

    /// <summary>The working routes, less those of the flows that fall furthest short of the fresh plan.</summary>
    private int[]?[] RoutesBut(double share, double[] reached)
    {
        var routes = installed.Routes.ToArray();
        int[] working = [.. Enumerable.Range(0, routes.Length).Where(flow => routes[flow] is not null)];
        var count = (int)Math.Ceiling(share * working.Length);
        foreach (var flow in working.OrderBy(flow => reached[flow] / fresh[flow]).Take(count))
            routes[flow] = null;
        return routes;
    }

    /// <summary>Where the held channels leave a flow no way, the radios along its shortest route may retune.</summary>
    private WifiPart? Holding(int[]?[] routes, bool retunes)
    {
        var inUse = routes.SelectMany(route => route ?? []).ToHashSet();
        int?[] channels = [.. installed.Channels.Select((own, link) => retunes && !inUse.Contains(link) ? null : own)];
        var links = _part.Network.Links;
        var onTheWay = _part.First.Routes
            .SelectMany((route, flow) => routes[flow]?.Where(IsUntuned) ?? route)
            .SelectMany(link => new[] { links[link].Source, links[link].Target }).ToHashSet();
        return Holding(routes, channels) ?? Holding(routes, [.. channels.Zip(
            links, (own, link) => onTheWay.Contains(link.Source) || onTheWay.Contains(link.Target) ? null : own)]);

        bool IsUntuned(int link) => !links[link].Wired && channels[link] is null;
    }

    private WifiPart? Holding(int[]?[] routes, int?[] channels)
    {
        try
        {
            return new(_part, routes, channels);
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }
}
