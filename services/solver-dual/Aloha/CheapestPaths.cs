namespace Mesh.SolverDual.Aloha;

/// <summary>Every flow's cheapest path under link costs, from one search backwards from the sink.</summary>
internal sealed class CheapestPaths
{
    private readonly CommodityGraph _graph;
    private readonly double[] _costs;
    private readonly int[] _next;

    /// <param name="linkCosts">Not negative; infinite for a link that must not be used.</param>
    public CheapestPaths(CommodityGraph graph, double[] linkCosts)
    {
        (_graph, _costs, _next) = (graph, new double[graph.Nodes.Count], new int[graph.Nodes.Count]);
        Array.Fill(_costs, double.PositiveInfinity);
        var frontier = new PriorityQueue<int, double>();
        frontier.Enqueue(CommodityGraph.Sink, _costs[CommodityGraph.Sink] = 0);
        while (frontier.TryDequeue(out var junction, out var cost))
        {
            if (cost > _costs[junction])
                continue;
            foreach (var arc in graph.Incoming[junction])
            {
                var (tail, _, link) = graph.Arcs[arc];
                var through = link == CommodityGraph.None ? cost : cost + linkCosts[link];
                if (through < _costs[tail])
                {
                    (_costs[tail], _next[tail]) = (through, arc);
                    frontier.Enqueue(tail, through);
                }
            }
        }
    }

    public double CostOf(int flow) => _costs[_graph.Entries[flow]];

    /// <summary>The links of the path of a flow whose cost is finite.</summary>
    public int[] Of(int flow)
    {
        var links = new List<int>();
        for (var at = _graph.Entries[flow]; at != CommodityGraph.Sink; at = _graph.Arcs[_next[at]].Head)
        {
            if (_graph.Arcs[_next[at]].Link is var link and not CommodityGraph.None)
                links.Add(link);
        }

        return [.. links];
    }
}
