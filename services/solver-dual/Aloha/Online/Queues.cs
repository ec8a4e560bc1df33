using Mesh.Simulation;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// The paper's two layers of queues: one for each commodity at a node, and one for each link. Packets in a link's queue
/// are labelled with their arc.
/// </summary>
internal sealed class Queues(LiveNetwork live, CommodityGraph graph)
{
    /// <summary>An arc with less than this share of its junction's busiest is idle, and is given no packets.</summary>
    private const double IdleShare = 0.01;

    private readonly PacketQueue?[] _ofJunction =
        [.. graph.Nodes.Select(node => node == CommodityGraph.None ? null : live.NewQueue(node))];

    private readonly PacketQueue[] _ofLink = [.. live.Network.Links.Select(link => live.NewQueue(link.Source))];

    // By arc: Mbit/s, 0 if idle; and the packets that it is owed for its share of those handed out so far.
    private readonly double[] _rates = new double[graph.Arcs.Length], _owed = new double[graph.Arcs.Length];

    // By junction.
    private readonly double[] _outflows = new double[graph.Nodes.Count];
    private readonly Credit[] _credits = new Credit[graph.Nodes.Count];
    private readonly long[] _handedDown = new long[graph.Nodes.Count];

    /// <summary>Mbit/s; 0 only where no route is left.</summary>
    public double OutflowOf(int junction) => _outflows[junction];

    /// <summary>A junction's packets, in both layers.</summary>
    public long WaitingAt(int junction) => (_ofJunction[junction]?.Count ?? 0) + _handedDown[junction];

    public bool HasPacketsFor(int link) => _ofLink[link].Count > 0;

    /// <summary>Takes this round's rates, and recalls the packets that wait for an arc that has gone idle.</summary>
    public void Follow(AgentNetwork agents)
    {
        for (var junction = 0; junction < _outflows.Length; junction++)
        {
            var busiest = _outflows[junction] = 0;
            foreach (var arc in graph.Outgoing[junction])
                busiest = Math.Max(busiest, agents.ArcRate(arc));
            foreach (var arc in graph.Outgoing[junction])
            {
                _rates[arc] = agents.ArcRate(arc) < IdleShare * busiest ? 0 : agents.ArcRate(arc);
                _outflows[junction] += _rates[arc];
            }
        }

        foreach (var queue in _ofLink)
        {
            while (queue.Count > 0 && _rates[queue.Head.Label] == 0)
                Recall(queue);
        }
    }

    /// <summary>Empties the links' queues into the junctions', after a failure has emptied some unseen.</summary>
    public void RecallAll()
    {
        foreach (var queue in _ofLink)
        {
            while (queue.Count > 0)
                Recall(queue);
        }

        Array.Clear(_handedDown);
    }

    public void Inject(int flow, int entry, int packets)
    {
        if (packets > 0)
            live.Inject(flow, _ofJunction[entry] ?? _ofJunction[graph.Arcs[Choose(entry, packets)].Head]!, packets);
    }

    /// <summary>Moves packets to the links' queues at the arcs' rates, and gives up those that have no route.</summary>
    public void HandDown()
    {
        for (var junction = 0; junction < _outflows.Length; junction++)
        {
            if (_ofJunction[junction] is not { } queue)
                continue;
            while (_outflows[junction] == 0 && queue.Count > 0)
                live.Drop(live.Take(queue, int.MaxValue));

            var due = _credits[junction].Earn(Math.Min(_outflows[junction] * live.Settings.PacketsPerMbps, 1e9));
            while (live.Take(queue, due) is { Count: > 0 } batch)
            {
                var arc = Choose(junction, batch.Count);
                live.Store(batch with { Label = arc }, _ofLink[graph.Arcs[arc].Link]);
                _handedDown[junction] += batch.Count;
                due -= batch.Count;
            }
        }
    }

    /// <summary>Sends a slot's worth of packets over a link that was heard.</summary>
    public void Cross(int link)
    {
        var room = live.Grant(link);
        for (; TakeFromLink(_ofLink[link], room) is { Count: > 0 } batch; room -= batch.Count)
            live.Carry(batch, link, _ofJunction[graph.Arcs[batch.Label].Head]);
    }

    /// <summary>
    /// The arc that is furthest behind its share. Taking turns keeps queues shorter than drawing lots.
    /// </summary>
    private int Choose(int junction, int packets)
    {
        var chosen = CommodityGraph.None;
        foreach (var arc in graph.Outgoing[junction])
        {
            _owed[arc] += packets * _rates[arc] / _outflows[junction];
            if (_rates[arc] > 0 && (chosen == CommodityGraph.None || _owed[arc] > _owed[chosen]))
                chosen = arc;
        }

        _owed[chosen] -= packets;
        return chosen;
    }

    private void Recall(PacketQueue queue)
    {
        var batch = TakeFromLink(queue, int.MaxValue);
        live.Store(batch, _ofJunction[graph.Arcs[batch.Label].Tail]!);
    }

    private Batch TakeFromLink(PacketQueue queue, int most)
    {
        var batch = live.Take(queue, most);
        if (batch.Count > 0)
            _handedDown[graph.Arcs[batch.Label].Tail] -= batch.Count;
        return batch;
    }
}
