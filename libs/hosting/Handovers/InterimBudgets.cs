using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// The limits on traffic during a handover. A path makes three kinds of use of links: of its old ones, while airtime
/// moves; of all that it may cross while next hops are switched; and of its new ones, while the rest moves.
/// </summary>
internal sealed class InterimBudgets
{
    private readonly Network _network;
    private readonly Reach _reach;
    private readonly Problem _problem;
    private readonly LinkChanges _links;
    private readonly LinkThroughput _throughput;
    private readonly double _utilization;

    private readonly Dictionary<(Resource Kind, int Of, int Which), int> _budgets = [];
    private readonly Dictionary<(int Link, Period Period), int> _uses = [];

    // For each use, what 1 Mbit/s takes from each budget.
    private readonly List<(int Budget, double Cost)[]> _costs = [];

    public InterimBudgets(Network network, Reach reach, Problem problem, Plan now, LinkChanges links, double[] newLoads)
    {
        (_network, _reach, _problem, _links) = (network, reach, problem, links);
        _utilization = now.Options is { HasMaxUtilization: true } options ? options.MaxUtilization : 1;
        _throughput = new(network, reach, problem, links, newLoads, _utilization);

        // The new plan is valid, so what it spends is allowed, even where that is a rounding error too much.
        // Windows may not be the new plan's yet, so their throughput makes that allowance itself.
        var planned = Enumerable.Range(0, newLoads.Length)
            .Where(link => newLoads[link] > 0 && (problem != Problem.Plan || network.Links[link].Wired))
            .Select(link => (new[] { Use(link, Period.Switching) }, newLoads[link])).ToList();
        foreach (var (budget, spent) in Spending(planned).Index())
            Limits[budget] = Math.Max(Limits[budget], spent);
    }

    private enum Resource { KeptLink, LateLink, Link, Radios, Air, Conflict }

    private enum Period { Early, Switching, Late }

    public List<double> Limits { get; } = [];

    public int[] KeptUsesOf(PathSource source) => Array.ConvertAll(source.OldLinks, link => Use(link, Period.Early));

    public int[] SwitchingUsesOf(PathSource source) =>
        Array.ConvertAll(source.SwitchingLinks, link => Use(link, Period.Switching));

    public int[] LateUsesOf(PathSource source) => Array.ConvertAll(source.NewLinks, link => Use(link, Period.Late));

    /// <summary>For each budget, what this traffic takes from it.</summary>
    public double[] Spending(IEnumerable<(int[] Uses, double Mbps)> traffic)
    {
        var (loads, spent) = (new double[_costs.Count], new double[Limits.Count]);
        foreach (var (uses, mbps) in traffic)
        {
            foreach (var use in uses)
                loads[use] += mbps;
        }

        for (var use = 0; use < loads.Length; use++)
        {
            foreach (var (budget, cost) in _costs[use])
                spent[budget] += cost * loads[use];
        }

        return spent;
    }

    /// <summary>For each use, the least share that any of its budgets has, and at most 1.</summary>
    public double[] Least(Func<int, double> shareOf)
    {
        double[] shares = [.. Enumerable.Range(0, Limits.Count).Select(shareOf)];
        return [.. _costs.Select(costs => costs.Aggregate(1.0, (least, cost) => Math.Min(least, shares[cost.Budget])))];
    }

    private int Use(int link, Period period)
    {
        if (_uses.TryAdd((link, period), _costs.Count))
        {
            _costs.Add([.. period switch
            {
                Period.Early => KeptCosts(link),
                Period.Switching => Costs(link),
                _ => LateCosts(link),
            }]);
        }

        return _uses[(link, period)];
    }

    private IEnumerable<(int, double)> LateCosts(int link) =>
        _network.Links[link].Wired ? [] : [(Budget(Resource.LateLink, link, 0, _throughput.Late(link)), 1)];

    private IEnumerable<(int, double)> KeptCosts(int link) =>
        !_network.Links[link].Wired && _throughput.Kept(link) is var mbps && mbps < _throughput.Interim(link)
            ? [(Budget(Resource.KeptLink, link, 0, mbps), 1)]
            : [];

    private IEnumerable<(int, double)> Costs(int index)
    {
        var link = _network.Links[index];
        if (_problem == Problem.Routes)
            return [];
        var mbps = link.Wired ? link.Capacity * _utilization : _throughput.Interim(index);
        return link.Wired || mbps == 0 || _problem is not (Problem.Rates or Problem.Wifi)
            ? [(Budget(Resource.Link, index, 0, mbps), 1)]
            : SharedCosts(index, link);
    }

    private IEnumerable<(int, double)> SharedCosts(int index, NetworkLink link)
    {
        var channel = _problem == Problem.Wifi ? _links[index]!.Interim.Channel - 1 : FixedRoutes.ChannelOf(link);
        var airtime = 1 / link.CapacityOn(channel);
        int[] ends = [link.Source, link.Target];
        foreach (var node in _problem == Problem.Wifi ? ends : ends.Union(_reach.Of(index).ToArray()))
            yield return (Budget(Resource.Air, node, channel, _utilization), airtime);
        if (_problem == Problem.Wifi)
            yield break;

        foreach (var node in ends)
            yield return (Budget(Resource.Radios, node, 0, _network.Nodes[node].Radios * _utilization), airtime);
        foreach (var other in _reach.MeasuredConflicts[index].ToArray().Distinct()
            .Where(other => FixedRoutes.ChannelOf(_network.Links[other]) == channel))
        {
            var (first, second) = (Math.Min(index, other), Math.Max(index, other));
            yield return (Budget(Resource.Conflict, first, second, _utilization), airtime);
        }
    }

    private int Budget(Resource kind, int of, int which, double limit)
    {
        if (_budgets.TryAdd((kind, of, which), Limits.Count))
            Limits.Add(limit);
        return _budgets[(kind, of, which)];
    }
}
