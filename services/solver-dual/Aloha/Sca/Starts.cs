using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>Paths for an <see cref="Ascent"/> to start from.</summary>
internal static class Starts
{
    /// <summary>Keeps every link usable, however dear the prices have made it, and makes none free.</summary>
    private const double CostRange = 1e6;

    /// <summary>The paths of least airtime, when each node's airtime is weighted at random.</summary>
    public static PathFlow[][] Random(AlohaProblem problem, SeededRandom random)
    {
        var cheapest = Noisy(problem, [.. problem.Network.Links.Select(link => 1 / link.Capacity)], random);
        return [.. problem.Flows.Select((_, flow) => new[] { new PathFlow(cheapest.Of(flow), 1) })];
    }

    /// <summary>A local optimum with some flows moved to the paths that are cheapest when its prices are shaken.</summary>
    public static PathFlow[][] Near(AlohaProblem problem, Ascent optimum, SeededRandom random)
    {
        var usual = 1 / optimum.Best.Rates.Sum();
        double[] costs = [.. optimum.LinkCosts.Select(cost =>
            cost < usual * CostRange ? Math.Max(cost, usual / CostRange) : usual * CostRange)];
        var cheapest = Noisy(problem, costs, random);
        var moved = Math.Pow(problem.Flows.Length, -0.7 * random.NextDouble());
        return [.. optimum.Best.Paths.Select((own, flow) =>
            random.NextDouble() < moved ? [new PathFlow(cheapest.Of(flow), 1)] : own)];
    }

    /// <summary>The paths of an earlier answer that may still be used; a flow that has none takes its default.</summary>
    public static PathFlow[][] Carried(AlohaProblem problem, WarmStart warmStart, PathFlow[][] defaults)
    {
        var carried = warmStart.Solution.Paths
            .SelectMany((own, old) => own.Select(path =>
                (Flow: warmStart.Flows[old], Links: warmStart.Carry(path), path.Rate)))
            .Where(path => path is { Links: not null, Rate: > 0 })
            .ToLookup(path => path.Flow, path => new PathFlow(path.Links!, path.Rate));
        return [.. problem.Flows.Select((flow, index) =>
            carried[flow].Where(path => Leads(problem.Graph, problem.Graph.Entries[index], path.Links)).ToArray()
                is [_, ..] kept ? kept : defaults[index])];
    }

    private static bool Leads(CommodityGraph graph, int entry, int[] links)
    {
        int[] reached = [entry, .. Across([entry], CommodityGraph.None)];
        return links.Aggregate(reached, Across).Contains(CommodityGraph.Sink);

        int[] Across(int[] junctions, int link) =>
        [
            .. junctions.SelectMany(junction => graph.Outgoing[junction].ToArray())
                .Where(arc => graph.Arcs[arc].Link == link).Select(arc => graph.Arcs[arc].Head),
        ];
    }

    private static PathsToSink Noisy(AlohaProblem problem, double[] costs, SeededRandom random)
    {
        var spread = 1 + 3 * random.NextDouble();
        double[] factors = [.. problem.Network.Nodes.Select(_ => Math.Exp(spread * random.NextDouble()))];
        return new(problem.Graph, [.. problem.Network.Links.Select((link, index) =>
            costs[index] * factors[link.Source] * (1 + random.NextDouble()))]);
    }
}
