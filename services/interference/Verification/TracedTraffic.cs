using System.Collections.Immutable;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Interference;

/// <summary>The rates and loads that follow from a plan's paths. Tracing them checks every path and rate.</summary>
internal sealed class TracedTraffic
{
    private readonly Network _network;
    private readonly Listing _listing;
    private readonly Verdict _verdict;
    private readonly int[] _lastVisit;
    private int _visit;

    private TracedTraffic(Network network, Listing listing, Verdict verdict)
    {
        (_network, _listing, _verdict) = (network, listing, verdict);
        _lastVisit = new int[network.Nodes.Length];
        Rates = new double[network.Flows.Length];
        Paths = Parallelism.Map([.. listing.Flows], entry =>
            entry is { Paths.Count: > 0 } ? entry.Paths.Select(KnownLinks).ToList() : null);
        Loads = new double[network.Links.Length];
    }

    /// <summary>Loads with no paths behind them, for the rules that read nothing else.</summary>
    public TracedTraffic(Network network, Listing listing, Verdict verdict, double[] loads) =>
        (_network, _listing, _verdict, _lastVisit, Rates, Paths, Loads) =
        (network, listing, verdict, [], [], [], loads);

    /// <summary>Mbit/s for each flow.</summary>
    public double[] Rates { get; }

    /// <summary>For each flow, the known links of each of its paths.</summary>
    public List<List<int>>?[] Paths { get; }

    /// <summary>Mbit/s for each link.</summary>
    public double[] Loads { get; }

    public static TracedTraffic Trace(Network network, Plan plan, Listing listing, Verdict verdict)
    {
        var traffic = new TracedTraffic(network, listing, verdict);
        foreach (var (index, flow) in network.Flows.Index())
        {
            if (listing.Flows[index] is not { } entry)
                continue;
            if (plan.Options is { SinglePath: true } && entry.Paths.Count > 1)
                verdict.AddForFlow(ViolationKind.Path, flow.Id, $"has {entry.Paths.Count} paths under singlePath");
            foreach (var (number, path) in entry.Paths.Index())
                traffic.Rates[index] += traffic.Follow(flow, path, traffic.Paths[index]![number]);
            traffic.CheckRate(flow, entry.RateMbps, traffic.Rates[index], plan.Status == PlanStatus.Infeasible);
        }

        traffic.CheckGivenRoutes(plan);
        traffic.CheckStatedLoads(plan);
        return traffic;
    }

    public bool IsPathOf(NetworkFlow flow, IEnumerable<string> ids) => ids.All(_listing.LinkIndex.ContainsKey)
        && FaultOf(flow, [.. ids.Select(id => _listing.LinkIndex[id])]) is null;

    private List<int> KnownLinks(FlowPath path)
    {
        var links = new List<int>(path.Links.Count);
        foreach (var id in path.Links)
        {
            if (_listing.LinkIndex.TryGetValue(id, out var link))
                links.Add(link);
        }

        return links;
    }

    /// <summary>Loads the links of a path, and returns its rate.</summary>
    private double Follow(NetworkFlow flow, FlowPath path, List<int> links)
    {
        var rate = path.RateMbps;
        if (!(rate >= 0 && double.IsFinite(rate)))
        {
            _verdict.AddForFlow(ViolationKind.Rate, flow.Id, $"has a path with a rate of {rate} Mbit/s", path.Links);
            rate = 0;
        }

        foreach (var link in links)
            Loads[link] += rate;
        foreach (var id in links.Count == path.Links.Count ? [] : path.Links)
        {
            if (!_listing.LinkIndex.ContainsKey(id))
                _verdict.AddForFlow(ViolationKind.Listing, flow.Id, $"has a path over the unknown link \"{id}\"", [id]);
        }

        if (links.Count == path.Links.Count && FaultOf(flow, links) is { } fault)
            _verdict.AddForFlow(ViolationKind.Path, flow.Id, $"has a path that {fault}", path.Links);
        return rate;
    }

    private string? FaultOf(NetworkFlow flow, List<int> path)
    {
        if (path.Count == 0)
            return "has no links";
        var (source, target) = (_network.Graph.Tail, _network.Graph.Head);
        var (start, end) = (source[path[0]], target[path[^1]]);
        _lastVisit[start] = ++_visit;
        for (var hop = 0; hop < path.Count; hop++)
        {
            var (from, to) = (source[path[hop]], target[path[hop]]);
            if (hop > 0 && target[path[hop - 1]] != from)
                return $"is broken between links \"{LinkId(path[hop - 1])}\" and \"{LinkId(path[hop])}\"";
            if (hop > 0 && _network.Nodes[from].NoRelay)
                return $"passes through node \"{Name(from)}\", which does not relay";
            if (_lastVisit[to] == _visit)
                return $"visits node \"{Name(to)}\" twice";
            _lastVisit[to] = _visit;
        }

        if (flow.Sources.BinarySearch(start) < 0)
            return $"starts at node \"{Name(start)}\", which is not a source";
        if (flow.Destinations.BinarySearch(end) < 0)
            return $"ends at node \"{Name(end)}\", which is not a destination";
        var nodes = path.Select(link => target[link]).Prepend(start);
        return flow.Path.IsEmpty || nodes.SequenceEqual(flow.Path) ? null : "leaves its pinned route";
    }

    private void CheckRate(NetworkFlow flow, double stated, double rate, bool infeasible)
    {
        if (!Tolerance.Same(stated, rate))
            Reject($"states {stated:G9} Mbit/s, but its paths add up to {rate:G9}");
        if (infeasible && rate > 0)
            Reject($"gets {rate:G9} Mbit/s in a plan that claims to be infeasible");
        if (!Tolerance.AtMost(rate, flow.MaxRate))
            Reject($"gets {rate:G9} Mbit/s, above its maximum of {flow.MaxRate:G9}");
        if (flow.Routable && !infeasible && !Tolerance.AtMost(flow.MinRate, rate))
            Reject($"gets {rate:G9} Mbit/s, below its minimum of {flow.MinRate:G9}");

        void Reject(string fault) => _verdict.AddForFlow(ViolationKind.Rate, flow.Id, fault);
    }

    private void CheckGivenRoutes(Plan plan)
    {
        foreach (var given in (plan.Options?.Routes ?? []).GroupBy(route => route.Flow))
        {
            if (!_listing.FlowIndex.TryGetValue(given.Key, out var flow))
            {
                _verdict.AddForFlow(ViolationKind.Listing, given.Key, "is in options.routes, but not in the scenario");
                continue;
            }

            foreach (var path in _listing.Flows[flow]?.Paths ?? [])
            {
                if (!given.Any(route => route.Links.Equals(path.Links)))
                    _verdict.AddForFlow(ViolationKind.Path, given.Key, "has a path outside options.routes", path.Links);
            }
        }
    }

    private void CheckStatedLoads(Plan plan)
    {
        // A plan written by hand need not repeat what its paths imply.
        if (plan.Status == PlanStatus.Unspecified && plan.Links.All(link => link.LoadMbps == 0))
            return;

        for (var link = 0; link < Loads.Length; link++)
        {
            var stated = _listing.Links[link]?.LoadMbps ?? 0;
            if (!Tolerance.Same(stated, Loads[link]))
            {
                _verdict.AddForLink(
                    ViolationKind.Load, _network.Links[link].Id,
                    $"states a load of {stated:G9} Mbit/s, but the paths over it add up to {Loads[link]:G9}");
            }
        }
    }

    private string LinkId(int link) => _network.Links[link].Id;

    private string Name(int node) => _network.Nodes[node].Id;
}
