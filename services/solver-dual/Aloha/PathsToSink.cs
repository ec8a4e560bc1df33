using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>Every flow's cheapest path under link costs, from one search backwards from the sink.</summary>
/// <param name="linkCosts">Not negative; infinite for a link that must not be used.</param>
internal sealed class PathsToSink(CommodityGraph graph, double[] linkCosts)
{
    private readonly ShortestPaths _search = new ShortestPaths(graph.Nodes.Count).Grow(
        graph.FromSink, [CommodityGraph.Sink], arc => graph.Arcs[arc].Link is >= 0 and var link ? linkCosts[link] : 0);

    public double CostOf(int flow) => _search[graph.Entries[flow]];

    /// <summary>The links of the path of a flow whose cost is finite.</summary>
    public int[] Of(int flow) => graph.LinksOf(_search.PathTo(graph.Entries[flow]));
}
