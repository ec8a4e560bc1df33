using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>Paths for an <see cref="Ascent"/> to start from; null where time ran out.</summary>
internal static class Starts
{
    /// <summary>Keeps every link usable, however dear the prices have made it, and makes none free.</summary>
    private const double CostRange = 1e6;

    /// <summary>The paths of least airtime, when each node's airtime is weighted at random.</summary>
    public static PathFlow[][]? Random(AlohaProblem problem, SeededRandom random, SolveControl control) =>
        Noisy(problem, [.. problem.Network.Links.Select(link => 1 / link.Capacity)], random, control) is { } cheapest
            ? [.. problem.Flows.Select((_, flow) => new[] { new PathFlow(cheapest.Of(flow), 1) })]
            : null;

    /// <summary>A local optimum with some flows moved to the paths that are cheapest under shaken prices.</summary>
    public static PathFlow[][]? Near(AlohaProblem problem, Ascent optimum, SeededRandom random, SolveControl control)
    {
        var usual = 1 / optimum.Best.Rates.Sum();
        double[] costs = [.. optimum.LinkCosts.Select(cost =>
            cost < usual * CostRange ? Math.Max(cost, usual / CostRange) : usual * CostRange)];
        if (Noisy(problem, costs, random, control) is not { } cheapest)
            return null;
        var moved = Math.Pow(problem.Flows.Length, -0.7 * random.NextDouble());
        return [.. optimum.Best.Paths.Select((own, flow) =>
            random.NextDouble() < moved ? [new PathFlow(cheapest.Of(flow), 1)] : own)];
    }

    /// <summary>The paths of an earlier answer that may still be used; a flow with none takes its default.</summary>
    public static PathFlow[][] Carried(AlohaProblem problem, WarmStart warmStart, PathFlow[][] defaults)
    {
        var carried = warmStart.Solution.Paths
            .SelectMany((own, old) => own.Select(path =>
                (Flow: warmStart.Flows[old], Links: warmStart.Carry(path), path.Rate)))
            .Where(path => path is { Links: not null, Rate: > 0 })
            .ToLookup(path => path.Flow, path => new PathFlow(path.Links!, path.Rate));
        return [.. problem.Flows.Select((flow, index) =>
            carried[flow].Where(path => problem.Network.Allows(new(flow), path.Links)).ToArray()
                is [_, ..] kept ? kept : defaults[index])];
    }

    private static CheapestRoutes? Noisy(
        AlohaProblem problem, double[] costs, SeededRandom random, SolveControl control)
    {
        var spread = 1 + 3 * random.NextDouble();
        double[] factors = [.. problem.Network.Nodes.Select(_ => Math.Exp(spread * random.NextDouble()))];
        double[] shaken = [.. problem.Network.Links.Select((link, index) =>
            costs[index] * factors[link.Source] * (1 + random.NextDouble()))];
        return CheapestRoutes.Under(problem, shaken, control);
    }
}
