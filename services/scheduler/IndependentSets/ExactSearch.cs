using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>The heaviest independent set with a proof or, if stopped early, the best set and bound so far.</summary>
internal static class ExactSearch
{
    /// <param name="graph">Symmetric adjacency, ascending, without loops.</param>
    /// <param name="weights">Of any sign. The positive ones must have a finite sum.</param>
    public static SearchResult Solve(IndexLists graph, double[] weights, SearchOptions options, SolveControl control)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, graph.Count);
        var effort = new Effort(options.MaxBranches, control);
        var reducer = new Reducer(graph, weights);
        reducer.Reduce(effort);

        int[] start = [.. (options.Start ?? []).Order()];
        var inStart = Mark(graph, start);
        var random = new SeededRandom(options.Seed);
        var parts = reducer.Components().ConvertAll(part => new ComponentSearch(part, inStart, random, effort));
        Close(parts, reducer.Offset, options, effort);

        var vertices = reducer.Lift(parts.SelectMany(part => part.Labels));
        if (start.Sum(vertex => weights[vertex]) > vertices.Sum(vertex => weights[vertex]))
            vertices = start;
        var weight = vertices.Sum(vertex => weights[vertex]);
        var bound = new Incumbent<int[]>(Sense.Maximize)
            .BoundFor(vertices, weight, reducer.Offset + parts.Sum(part => part.Bound));
        return new(vertices, weight, parts.TrueForAll(part => part.IsWithin(0)) ? weight : bound);
    }

    /// <summary>Gives the parts turns of growing length, so that a hard one cannot starve the others.</summary>
    private static void Close(List<ComponentSearch> parts, double offset, SearchOptions options, Effort effort)
    {
        // A hair less than was asked for, so that rounding cannot leave the result just outside.
        var gap = Math.Max(0, options.Gap - 1e-12);
        var open = parts.FindAll(part => !part.IsWithin(gap));
        for (var round = 0; open.Count > 0; round++)
        {
            var (weight, bound) = (offset + parts.Sum(part => part.Value), offset + parts.Sum(part => part.Bound));
            options.OnProgress?.Invoke(weight, bound);
            if (effort.IsSpent || gap > 0 && bound <= weight + gap * weight)
                return;
            foreach (var part in open)
                part.Advance(round, gap);
            open.RemoveAll(part => part.IsWithin(gap));
        }
    }

    private static bool[] Mark(IndexLists graph, int[] start)
    {
        var marked = new bool[graph.Count];
        foreach (var vertex in start)
        {
            var clashes = marked[vertex];
            foreach (var neighbour in graph[vertex])
                clashes |= marked[neighbour];
            if (clashes)
                throw new ArgumentException($"Vertex {vertex} is repeated or has a neighbour.", nameof(start));
            marked[vertex] = true;
        }

        return marked;
    }
}
