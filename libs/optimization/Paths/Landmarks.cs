using System.Collections.Immutable;
using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>
/// Lower bounds on all distances, from the distances to and from a few nodes far apart, by the triangle inequality
/// (Goldberg and Harrelson, 2005). Paths may pass through every node here, which only lowers the bounds.
/// </summary>
public sealed class Landmarks
{
    private const int Count = 6, Width = 2 * Count;

    // For each node side by side, as a bound reads them: the distance from each landmark, and minus that to it. No such
    // potential rises by more than the length of a link. It is NaN, which bounds nothing, where there is no path.
    private readonly double[] _potentials;

    /// <param name="lengths">For each link; not negative, and infinite for one that must not be used.</param>
    /// <param name="candidates">The nodes that may be landmarks; at least one.</param>
    public Landmarks(Digraph graph, double[] lengths, int[] candidates)
    {
        var open = Digraph.Of(graph.NodeCount, graph.Tail, graph.Head);
        var (search, gaps) = (new ShortestPaths(graph.NodeCount), new double[graph.NodeCount]);
        _potentials = new double[graph.NodeCount * Width];
        Array.Fill(gaps, double.PositiveInfinity);
        search.Grow(open, [candidates[0]], link => lengths[link]);
        var landmark = candidates.MaxBy(node => search[node]);
        for (var column = 0; column < Width; landmark = candidates.MaxBy(node => gaps[node]))
        {
            Note(open.Reversed(), column++, sign: -1);
            Note(open, column++, sign: 1);
            for (var node = 0; node < gaps.Length; node++)
                gaps[node] = Math.Min(gaps[node], search[node]);
        }

        void Note(Digraph seen, int column, int sign)
        {
            search.Grow(seen, [landmark], link => lengths[link]);
            for (var node = 0; node < gaps.Length; node++)
                _potentials[node * Width + column] = search.IsReached(node) ? sign * search[node] : double.NaN;
        }
    }

    /// <summary>For any node, a length that no path from it to one of some ends falls below.</summary>
    public Func<int, double> Toward(ImmutableArray<int> ends)
    {
        var least = _potentials.AsSpan(ends[0] * Width, Width).ToArray();
        foreach (var end in ends)
        {
            for (var column = 0; column < Width; column++)
                least[column] = Math.Min(least[column], _potentials[end * Width + column]);
        }

        return node =>
        {
            var own = _potentials.AsSpan(node * Width, Width);
            var bound = 0.0;
            for (var column = 0; column < Width; column++)
                bound = least[column] - own[column] > bound ? least[column] - own[column] : bound;
            return bound;
        };
    }
}
