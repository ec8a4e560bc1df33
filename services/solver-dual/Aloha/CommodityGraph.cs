using Mesh.Model;

namespace Mesh.SolverDual.Aloha;

/// <summary>A commodity's use of a link, between two junctions.</summary>
/// <param name="Link"><see cref="CommodityGraph.None"/> where a flow only chooses one of its sources.</param>
internal readonly record struct Arc(int Tail, int Head, int Link);

/// <summary>
/// Where traffic may go. Free flows with the same destinations are one commodity, and a flow with a pinned path or
/// given routes is one of its own. A junction is a commodity at a node: what enters it must leave it. All destinations
/// of all commodities are the one junction <see cref="Sink"/>, which every other junction can reach.
/// </summary>
internal sealed class CommodityGraph
{
    public const int Sink = 0, None = -1;

    private readonly Network _network;
    private readonly List<int> _nodes = [None];
    private readonly List<Arc> _arcs = [];

    /// <exception cref="InvalidInputException">It has more arcs than the limit allows.</exception>
    public CommodityGraph(Network network, int[] flows)
    {
        _network = network;
        Entries = new int[flows.Length];
        var members = flows.Select((flow, index) => (Flow: network.Flows[flow], Index: index))
            .ToLookup(member => member.Flow.Routes.IsEmpty && member.Flow.Path.IsEmpty);
        foreach (var (flow, index) in members[false])
            Entries[index] = flow.Routes.IsEmpty ? AddPinned(flow) : AddRoutes(flow);
        foreach (var commodity in members[true].GroupBy(member => member.Flow.Destinations))
        {
            var junctions = AddFree([.. commodity.Key], commodity.SelectMany(member => member.Flow.Sources));
            Limits.Enforce(
                _arcs.Count, network.Limits.MaxCommodityArcs, "flows",
                "pairs of a destination and a link that may lead to it", nameof(Limits.MaxCommodityArcs));
            foreach (var same in commodity.GroupBy(member => member.Flow.Sources))
            {
                var entry = AddChoice([.. same.Key.Where(junctions.ContainsKey).Select(node => junctions[node])]);
                foreach (var (_, index) in same)
                    Entries[index] = entry;
            }
        }

        Arcs = [.. _arcs];
        FromSink = Digraph.Of(_nodes.Count, [.. Arcs.Select(arc => arc.Tail)], [.. Arcs.Select(arc => arc.Head)])
            .Reversed();
    }

    /// <summary>For each junction, its node; none for the sink, and where a flow chooses among its sources.</summary>
    public IReadOnlyList<int> Nodes => _nodes;

    public Arc[] Arcs { get; }

    /// <summary>For each flow, the junction at which it enters.</summary>
    public int[] Entries { get; }

    /// <summary>For each junction, the arcs that leave it.</summary>
    public IndexLists Outgoing => FromSink.Incoming;

    public Digraph FromSink { get; }

    public int[] LinksOf(int[] arcs) => [.. arcs.Select(arc => Arcs[arc].Link).Where(link => link != None)];

    /// <summary>For each arc, whether it still leads to the sink when only some links are up.</summary>
    public bool[] OpenArcs(Func<int, bool> isUp)
    {
        var leading = FromSink.Reachable([Sink], arc => IsUp(Arcs[arc])).ToHashSet();
        return Array.ConvertAll(Arcs, arc => IsUp(arc) && leading.Contains(arc.Head));

        bool IsUp(Arc arc) => arc.Link == None || isUp(arc.Link);
    }

    private int AddJunction(int node)
    {
        _nodes.Add(node);
        return _nodes.Count - 1;
    }

    private int AddChoice(int[] sources)
    {
        if (sources is [var only])
            return only;
        var entry = AddJunction(None);
        _arcs.AddRange(sources.Select(source => new Arc(entry, source, None)));
        return entry;
    }

    private int AddPinned(NetworkFlow flow)
    {
        var head = Sink;
        for (var hop = flow.Path.Length - 2; hop >= 0; hop--)
        {
            var tail = AddJunction(flow.Path[hop]);
            _arcs.AddRange(_network.Graph.Between(flow.Path[hop], flow.Path[hop + 1])
                .Where(link => _network.Links[link].Usable).Select(link => new Arc(tail, head, link)));

            head = tail;
        }

        return head;
    }

    /// <summary>Routes share only their first junction, so that no new route can be pieced together.</summary>
    private int AddRoutes(NetworkFlow flow)
    {
        var sources = new List<int>();
        foreach (var routes in flow.Routes.GroupBy(route => _network.Links[route[0]].Source))
        {
            sources.Add(AddJunction(routes.Key));
            foreach (var route in routes)
            {
                for (int hop = 0, tail = sources[^1]; hop < route.Length; hop++, tail = _arcs[^1].Head)
                {
                    var head = hop == route.Length - 1 ? Sink : AddJunction(_network.Links[route[hop]].Target);
                    _arcs.Add(new(tail, head, route[hop]));
                }
            }
        }

        return AddChoice([.. sources]);
    }

    /// <returns>The junction of each node that lies on a way from a source to a destination.</returns>
    private Dictionary<int, int> AddFree(int[] destinations, IEnumerable<int> sources)
    {
        var leading =
            _network.Graph.Reversed().Reachable(destinations, link => _network.Links[link].Usable).ToHashSet();
        var open = new Queue<int>();

        var junctions = destinations.ToDictionary(node => node, _ => Sink);
        foreach (var source in sources.Where(leading.Contains))
            JunctionAt(source);
        while (open.TryDequeue(out var node))
        {
            foreach (var link in _network.Outgoing[node])
            {
                if (_network.Links[link] is { Usable: true, Target: var target } && leading.Contains(target)
                    && (_network.Graph.Relays(target) || destinations.Contains(target)))
                {
                    _arcs.Add(new(junctions[node], JunctionAt(target), link));
                }
            }
        }

        return junctions;

        int JunctionAt(int node)
        {
            if (!junctions.TryGetValue(node, out var junction))
            {
                junctions[node] = junction = AddJunction(node);
                open.Enqueue(node);
            }

            return junction;
        }
    }
}
