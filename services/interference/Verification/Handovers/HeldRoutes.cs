using Mesh.Model;
using Mesh.V1;

namespace Mesh.Interference;

/// <summary>The rate limits and next hops that the nodes hold as a handover goes on.</summary>
internal sealed class HeldRoutes
{
    private const int Unknown = -1;

    private readonly Network _network;
    private readonly Verdict _verdict;
    private readonly Dictionary<string, int> _nodes;
    private readonly Dictionary<string, NetworkFlow> _flows;

    // Whether routers forward by destination, and the destinations for which they cannot.
    private readonly bool _byDestination;
    private readonly HashSet<int> _forked = [];

    private readonly Dictionary<Selector, HeldNextHops> _tables = [];
    private readonly Dictionary<(Selector Selector, int Node), Limit> _limits = [];
    private readonly HashSet<HeldNextHops> _changing = [];

    public HeldRoutes(Network network, Plan previous, Plan plan, bool byDestination, Verdict verdict)
    {
        (_network, _verdict, _byDestination) = (network, verdict, byDestination);
        _nodes = network.Nodes.Index().ToDictionary(node => node.Item.Id, node => node.Index);
        _flows = network.Flows.ToDictionary(flow => flow.Id);
        var paths = PathsOf(previous);
        if (byDestination)
            _forked = [.. Forked(paths), .. Forked(PathsOf(plan))];
        foreach (var (selector, start, links, rate) in paths)
        {
            var table = TableOf(selector);
            _limits[(selector, start)] = new(table) { Mbps = rate > 0 ? rate : 0 };
            foreach (var link in links)
                table.Hops.TryAdd(network.Links[link].Source, link);
        }
    }

    public void SetRates(IEnumerable<RateAction> actions, bool raising)
    {
        HashSet<Limit> seen = [];
        foreach (var action in actions)
        {
            var selector = new Selector(action.Flow, action.Path, NodeOf(action.Destination));
            var node = NodeOf(action.Node);

            // Where the first link is gone, only the maker can tell which node was the source.
            if (!raising && !_limits.ContainsKey((selector, node)) && _limits.ContainsKey((selector, Unknown)))
                node = Unknown;
            if (!_limits.TryGetValue((selector, node), out var limit))
                _limits[(selector, node)] = limit = new(TableOf(selector));

            var mbps = action.RateMbps;
            var fault = !seen.Add(limit) ? "has one rate set twice"
                : !(mbps >= 0 && double.IsFinite(mbps)) ? $"is given a rate of {mbps} Mbit/s"
                : (raising ? mbps < limit.Mbps : mbps > limit.Mbps)
                    ? $"goes from {limit.Mbps:G9} to {mbps:G9} Mbit/s, but may only {(raising ? "rise" : "fall")}"
                : raising && !(_flows.TryGetValue(action.Flow, out var flow) && flow.Sources.Contains(node)
                    && flow.Destinations.Contains(selector.Destination))
                    ? $"does not lead from node \"{action.Node}\" to node \"{action.Destination}\""
                : null;
            if (fault is not null)
                _verdict.AddForFlow(ViolationKind.Handover, action.Flow, fault);
            limit.Mbps = mbps;
        }
    }

    /// <summary>Until <see cref="FinishNextHops"/>, each of these nodes may or may not have acted.</summary>
    public void BeginNextHops(IEnumerable<NextHopAction> actions, bool removing)
    {
        Dictionary<HeldNextHops, NextHopAction> touched = [];
        foreach (var action in actions)
        {
            var selector = new Selector(action.Flow, action.Path, NodeOf(action.Destination));
            var node = NodeOf(action.Node);
            var link = _network.LinkPositions.GetValueOrDefault(action.Link, HeldNextHops.None);
            var fault = node == Unknown ? "is not in the scenario"
                : KeyOf(selector) != selector || action.Flow.Length == 0 && !IsShared(selector.Destination)
                    ? $"holds no next hop {Name(action)} alone"
                : removing && action.Link.Length > 0 ? "sets a next hop in a stage that removes them"
                : !removing && (link == HeldNextHops.None || _network.Links[link].Source != node)
                    ? $"has no link \"{action.Link}\""
                : !TableOf(selector).Changes.TryAdd(node, link) ? $"sets its next hop {Name(action)} twice"
                : null;
            if (fault is null)
                touched.TryAdd(TableOf(selector), action);
            else
                _verdict.Add(ViolationKind.Handover, $"Node \"{action.Node}\" {fault}.", nodes: [action.Node]);
        }

        foreach (var (table, action) in touched)
        {
            _changing.Add(table);
            table.Version++;
            if (table.FindLoop() is { } node)
                RejectAt(node, $"can be on a loop of next hops {Name(action)}", action.Flow);
        }
    }

    public void FinishNextHops()
    {
        foreach (var table in _changing)
            table.Finish();
        _changing.Clear();
    }

    /// <summary>For each link, all the traffic that can come to it. Rejects traffic that can be lost.</summary>
    public double[] WorstLoads()
    {
        var loads = new double[_network.Links.Length];
        foreach (var ((selector, node), limit) in _limits.Where(limit => limit.Value.Mbps > 0))
        {
            if (node == Unknown)
            {
                _verdict.AddForFlow(ViolationKind.Handover, selector.Flow, "still sends on a link that is gone");
                continue;
            }

            if (limit.Version != limit.Table.Version)
            {
                (limit.Links, var deadEnd) = limit.Table.Follow(node);
                limit.Version = limit.Table.Version;
                if (deadEnd is { } lost)
                    RejectAt(lost, $"can be a dead end for flow \"{selector.Flow}\"", selector.Flow);
            }

            foreach (var link in limit.Links)
                loads[link] += limit.Mbps;
        }

        return loads;
    }

    public void CheckEndsAt(Plan plan)
    {
        var paths = PathsOf(plan);
        var held = _limits.Where(limit => limit.Value.Mbps > 0).ToLookup(
            limit => (limit.Key.Selector.Flow, Way: Way(limit.Key.Node, limit.Value.Table)), limit => limit.Value.Mbps);
        var due = paths.ToLookup(path => (path.Selector.Flow, Way: string.Join(' ', path.Links)), path => path.Rate);
        foreach (var flow in held.Concat(due).Select(path => path.Key)
            .Where(path => !Tolerance.Same(held[path].Sum(), due[path].Sum())).Select(path => path.Flow).Distinct())
        {
            _verdict.AddForFlow(ViolationKind.Handover, flow, "does not have the paths and rates of the plan");
        }

        // Paths are numbered anew in the plan, so next hops are compared without their numbers.
        var planned = paths.SelectMany(path => path.Links.Select(link => (Key: KeyOf(path.Selector), Link: link)))
            .Distinct().CountBy(hop => (hop.Key.Flow, hop.Key.Destination, hop.Link)).ToDictionary();
        foreach (var (selector, table) in _tables)
        {
            foreach (var link in table.Hops.Values)
            {
                var hop = (selector.Flow, selector.Destination, link);
                planned[hop] = planned.GetValueOrDefault(hop) - 1;
            }
        }

        foreach (var ((flow, _, index), missing) in planned.Where(hop => hop.Value != 0))
        {
            var link = _network.Links[index];
            RejectAt(
                link.Source,
                missing > 0 ? $"lacks the plan's next hop over link \"{link.Id}\""
                : $"keeps a next hop over link \"{link.Id}\" that the plan does not have",
                flow);
        }

        static string Way(int source, HeldNextHops table) =>
            source != Unknown && table.Follow(source) is (var links, null) ? string.Join(' ', links) : "";
    }

    private static string Name(NextHopAction action) =>
        action.Flow.Length > 0 ? $"for flow \"{action.Flow}\"" : $"toward node \"{action.Destination}\"";

    private List<HeldPath> PathsOf(Plan plan) =>
    [
        .. plan.Flows.DistinctBy(flow => flow.Id).SelectMany(flow => flow.Paths.Select((path, number) =>
        {
            int[] links = [.. path.Links.Select(id => _network.LinkPositions.GetValueOrDefault(id, Unknown))];
            var start = links is [not Unknown and var first, ..] ? _network.Links[first].Source : Unknown;
            var end = links is [.., not Unknown and var last] ? _network.Links[last].Target
                : _flows.GetValueOrDefault(flow.Id)?.Destinations is [var only] ? only
                : Unknown;

            // Without its last link, a path may have led to a destination that the flow no longer has.
            var unsure = _byDestination && links is [.., Unknown]
                && _flows.GetValueOrDefault(flow.Id) is not { Path.IsEmpty: false };
            links = unsure ? [] : Array.FindAll(links, link => link != Unknown);
            return new HeldPath(new(flow.Id, number, end), start, links, path.RateMbps);
        })),
    ];

    private IEnumerable<int> Forked(List<HeldPath> paths) => paths
        .SelectMany(path => path.Links.Select(link => (path.Selector.Destination, Link: link))).Distinct()
        .CountBy(hop => (hop.Destination, _network.Links[hop.Link].Source))
        .Where(hops => hops.Value > 1).Select(hops => hops.Key.Destination);

    private bool IsShared(int destination) =>
        _byDestination && destination != Unknown && !_forked.Contains(destination);

    private Selector KeyOf(Selector selector) =>
        IsShared(selector.Destination) ? new("", 0, selector.Destination) : selector;

    private HeldNextHops TableOf(Selector selector)
    {
        if (!_tables.TryGetValue(KeyOf(selector), out var table))
            _tables[KeyOf(selector)] = table = new(_network, selector.Destination);
        return table;
    }

    private int NodeOf(string id) => _nodes.GetValueOrDefault(id, Unknown);

    private void RejectAt(int node, string fault, string flow) => _verdict.Add(
        ViolationKind.Handover, $"Node \"{_network.Nodes[node].Id}\" {fault}.", flows: flow.Length > 0 ? [flow] : [],
        nodes: [_network.Nodes[node].Id]);

    /// <summary>One path of a flow; or, with no flow, all that goes to the destination.</summary>
    private readonly record struct Selector(string Flow, int Path, int Destination);

    /// <param name="Links">Those that nodes are sure to hold as next hops.</param>
    private sealed record HeldPath(Selector Selector, int Start, int[] Links, double Rate);

    /// <summary>What one source sends, and where that could go at one version of its table.</summary>
    private sealed class Limit(HeldNextHops table)
    {
        public HeldNextHops Table => table;

        public double Mbps { get; set; }

        public List<int> Links { get; set; } = [];

        public int Version { get; set; } = -1;
    }
}
