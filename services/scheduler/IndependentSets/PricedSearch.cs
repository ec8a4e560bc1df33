using System.Runtime.CompilerServices;
using Mesh.Numerics;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>
/// Branch and bound on <see cref="CliquePrices"/>, for graphs where that relaxation is nearly tight, as it is for
/// wireless conflicts. Prices rule out most vertices, and what is left falls into parts that are solved apart.
/// </summary>
internal sealed class PricedSearch(SeededRandom random, Effort effort)
{
    /// <summary>Up to this size, many cheap branches beat a few well-chosen ones.</summary>
    private const int BitsetVertices = 60;

    /// <summary>
    /// Every level keeps a graph of its own; this caps their adjacency entries in all, and so the memory.
    /// </summary>
    private const int MaxOpenEntries = 30_000_000;

    private long _openEntries;

    /// <summary>Cools the relaxation from scratch, gathering cliques on the way.</summary>
    public static CliquePrices Relax(WeightedGraph graph, Effort effort, Func<double, bool> isGoodEnough)
    {
        var prices = new CliquePrices(graph);
        for (var stage = 0; stage < 20 && !isGoodEnough(prices.Bound); stage++)
        {
            prices.AddViolatedCliques(effort);
            prices.Temperature *= 0.78;
            if (!prices.TrySettle(1 + stage / 5, effort))
                break;
        }

        return prices;
    }

    /// <summary>
    /// Looks for the heaviest set above a floor, passing over those that beat the best by at most a slack.
    /// </summary>
    public SetFinding Run(CliquePrices prices, double floor, double slack)
    {
        var graph = prices.Graph;
        if (graph.Count <= BitsetVertices)
            return new BitsetSearch(graph, effort).Run(floor, slack).Within(prices.Bound);

        var (bound, isPaid) = Tighten(prices, floor + slack);
        var perturbations = isPaid ? Math.Min(graph.Count / 16, 256) : 0;
        var best = bound > floor + slack ? Round(prices, floor, perturbations) : new(null, floor, 0);
        var hasRoom = _openEntries < MaxOpenEntries && RuntimeHelpers.TryEnsureSufficientExecutionStack();
        if (!isPaid || !hasRoom || bound <= best.Weight + slack)
            return best with { Excess = Math.Max(0, bound - best.Weight) };

        best = best with { Excess = slack };
        var entries = Enumerable.Range(0, graph.Count).Sum(vertex => 32L + graph.Neighbours[vertex].Length);
        _openEntries += entries;
        var open = new bool[graph.Count];
        for (var vertex = 0; vertex < graph.Count; vertex++)
            open[vertex] = prices.BoundWith(vertex) > best.Weight + slack;
        var parts = graph.Components(open);
        best = parts.Count == 1 && parts[0].Length > 0.8 * graph.Count
            ? Branch(prices, open, best, slack)
            : best.Then(SearchParts(prices, parts, best.Weight, slack));
        _openEntries -= entries;
        return best.Within(bound);
    }

    /// <summary>Settles prices that were made for a larger graph, for as long as they may reach the target.</summary>
    private (double Bound, bool IsPaid) Tighten(CliquePrices prices, double target)
    {
        var bound = prices.Bound;
        for (var stage = 0; stage < 8 && bound > target; stage++)
        {
            if (stage is 1 or 3)
                prices.AddViolatedCliques(effort);
            var before = prices.Bound;
            var isPaid = prices.TrySettle(2, effort);
            bound = Math.Min(bound, prices.Bound);
            if (!isPaid)
                return (bound, false);
            if (stage >= 2 && Math.Abs(before - prices.Bound) < 0.1 * (bound - target))
                break;
        }

        return (bound, true);
    }

    /// <summary>Takes vertices by falling share, then polishes.</summary>
    private SetFinding Round(CliquePrices prices, double floor, int perturbations)
    {
        var graph = prices.Graph;
        var set = graph.TakeGreedily(Enumerable.Range(0, graph.Count).OrderByDescending(v => prices.Shares[v]));
        var weight = new LocalSearch(graph.Neighbours, random).Improve(graph.Weights, set, perturbations);
        return weight > floor ? new(set, weight, 0) : new(null, floor, 0);
    }

    /// <summary>Decides the vertex whose doubt weighs most on its neighbours: in, then out.</summary>
    private SetFinding Branch(CliquePrices prices, bool[] open, SetFinding best, double slack)
    {
        var graph = prices.Graph;
        var pivot = Enumerable.Range(0, graph.Count).Where(vertex => open[vertex]).MaxBy(Stake);
        open[pivot] = false;
        var apart = open.ToArray();
        foreach (var neighbour in graph.Neighbours[pivot])
            apart[neighbour] = false;

        var weight = graph.Weights[pivot];
        var taken = SearchParts(prices, graph.Components(apart), best.Weight - weight, slack);
        taken.Set?.Add(pivot);
        best = best.Then(taken with { Weight = taken.Weight + weight });
        return best.Then(SearchParts(prices, graph.Components(open), best.Weight, slack));

        double Stake(int vertex)
        {
            var around = 0.0;
            foreach (var neighbour in graph.Neighbours[vertex])
                around += Doubt(neighbour) * graph.Weights[neighbour];
            return Doubt(vertex) * around;
        }

        double Doubt(int vertex) => Math.Max(1e-6, prices.Shares[vertex] * (1 - prices.Shares[vertex]));
    }

    /// <summary>
    /// Solves unconnected parts, smallest first. Each must make up what the bounds of the others cannot.
    /// </summary>
    private SetFinding SearchParts(CliquePrices prices, List<int[]> parts, double floor, double slack)
    {
        var restricted = parts.ConvertAll(prices.Restrict);
        var later = new double[parts.Count + 1];
        for (var part = parts.Count - 1; part >= 0; part--)
            later[part] = later[part + 1] + restricted[part].Bound;

        var (set, weight, excess) = (new List<int>(), 0.0, 0.0);
        for (var part = 0; part < parts.Count; part++)
        {
            var needed = floor - weight - later[part + 1];
            var found = Run(restricted[part], needed, part == parts.Count - 1 ? slack : 0);
            excess += found.Excess;
            if (found.Set is null)
                return new(null, floor, excess);
            set.AddRange(found.Set.Select(vertex => parts[part][vertex]));
            weight += found.Weight;
        }

        return weight > floor ? new(set, weight, excess) : new(null, floor, excess);
    }
}
