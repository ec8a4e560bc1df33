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
            foreach (var same in commodity.GroupBy(member => member.Flow.Sources))
            {
                var entry = AddChoice([.. same.Key.Where(junctions.ContainsKey).Select(node => junctions[node])]);
                foreach (var (_, index) in same)
                    Entries[index] = entry;
            }
        }

        Arcs = [.. _arcs];
        Outgoing = IndexLists.Group(_nodes.Count, Arcs.Length, arc => Arcs[arc].Tail);
        Incoming = IndexLists.Group(_nodes.Count, Arcs.Length, arc => Arcs[arc].Head);
    }

    /// <summary>For each junction, its node; none for the sink, and where a flow chooses among its sources.</summary>
    public IReadOnlyList<int> Nodes => _nodes;

    public Arc[] Arcs { get; }

    /// <summary>For each flow, the junction at which it enters.</summary>
    public int[] Entries { get; }

    /// <summary>For each junction, the arcs that leave it.</summary>
    public IndexLists Outgoing { get; }

    /// <summary>For each junction, the arcs that end at it.</summary>
    public IndexLists Incoming { get; }

    /// <summary>For each arc, whether it still leads to the sink when only some links are up.</summary>
    public bool[] OpenArcs(Func<int, bool> isUp)
    {
        var (open, leading) = (new bool[Arcs.Length], new HashSet<int> { Sink });
        var frontier = new Queue<int>(leading);
        while (frontier.TryDequeue(out var junction))
        {
            foreach (var arc in Incoming[junction])
            {
                open[arc] = Arcs[arc].Link == None || isUp(Arcs[arc].Link);
                if (open[arc] && leading.Add(Arcs[arc].Tail))
                    frontier.Enqueue(Arcs[arc].Tail);
            }
        }

        return open;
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
            foreach (var link in _network.Outgoing[flow.Path[hop]])
            {
                if (_network.Links[link] is { Usable: true } usable && usable.Target == flow.Path[hop + 1])
                    _arcs.Add(new(tail, head, link));
            }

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
        var leading = destinations.ToHashSet();
        var open = new Queue<int>(destinations);
        while (open.TryDequeue(out var node))
        {
            foreach (var link in _network.Incoming[node])
            {
                if (_network.Links[link].Usable && leading.Add(_network.Links[link].Source))
                    open.Enqueue(_network.Links[link].Source);
            }
        }

        var junctions = destinations.ToDictionary(node => node, _ => Sink);
        foreach (var source in sources.Where(leading.Contains))
            JunctionAt(source);
        while (open.TryDequeue(out var node))
        {
            foreach (var link in _network.Outgoing[node])
            {
                if (_network.Links[link] is { Usable: true, Target: var target } && leading.Contains(target))
                    _arcs.Add(new(junctions[node], JunctionAt(target), link));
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
