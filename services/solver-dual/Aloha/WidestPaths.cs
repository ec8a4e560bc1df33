using Mesh.Model;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// Splits rates on arcs into paths, widest first. Each comes from a search tree and so has no loop, and the rates need
/// not be conserved: cycles, surplus and traces are left behind.
/// </summary>
internal static class WidestPaths
{
    private const double LeastShare = 1e-4;

    /// <returns>For each flow, one path or more, which add up to its rate.</returns>
    public static RoutedPath[][] Split(CommodityGraph graph, double[] arcRates, double[] flowRates)
    {
        double[] left = [.. arcRates];
        var paths = new RoutedPath[flowRates.Length][];

        // Small flows go first: they are then seldom split, and any lack is left to those that can bear it.
        foreach (var (flow, rate) in flowRates.Index().OrderBy(entry => entry.Item))
        {
            var (found, taken) = (new List<(List<int> Arcs, double Rate)>(), 0.0);
            while (Widest(graph, left, graph.Entries[flow], rate - taken) is var path && path.Rate > LeastShare * rate)
            {
                found.Add(path);
                taken += path.Rate;
                foreach (var arc in path.Arcs)
                    left[arc] -= path.Rate;
            }

            if (found.Count == 0)
                found.Add((Widest(graph, arcRates, graph.Entries[flow], rate).Arcs, taken = 1));
            paths[flow] = [.. found.Select(path => new RoutedPath(
                [.. path.Arcs.Select(arc => graph.Arcs[arc].Link).Where(link => link != CommodityGraph.None)],
                rate * path.Rate / taken))];
        }

        return paths;
    }

    private static (List<int> Arcs, double Rate) Widest(CommodityGraph graph, double[] rates, int entry, double most)
    {
        var via = new Dictionary<int, int>();
        var frontier = new PriorityQueue<(int Junction, int Arc), (double Narrowness, int Hops)>();
        frontier.Enqueue((entry, CommodityGraph.None), (-most, 0));
        var width = most;
        while (!via.ContainsKey(CommodityGraph.Sink) && frontier.TryDequeue(out var next, out var key))
        {
            if (!via.TryAdd(next.Junction, next.Arc))
                continue;
            width = -key.Narrowness;
            foreach (var arc in graph.Outgoing[next.Junction])
                frontier.Enqueue((graph.Arcs[arc].Head, arc), (-Math.Min(width, rates[arc]), key.Hops + 1));
        }

        var arcs = new List<int>();
        for (var arc = via[CommodityGraph.Sink]; arc != CommodityGraph.None; arc = via[graph.Arcs[arc].Tail])
            arcs.Add(arc);
        arcs.Reverse();
        return (arcs, width);
    }
}
