using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>
/// Turns a commodity's flow on links into few, loop-free paths. An interior-point solution has a little of everything:
/// cycles, surplus and traces on every link. All three are taken out first.
/// </summary>
public sealed class FlowDecomposition(int nodes, int links)
{
    private const int None = -1;
    private const double Rounding = 1e-10;

    private readonly double[] _flow = new double[links];
    private readonly double[] _need = new double[nodes];
    private readonly Visit[] _visits = new Visit[nodes];
    private readonly int[] _linksTried = new int[nodes];
    private readonly List<int> _rootsFirst = [], _walk = [];

    private enum Visit : byte
    {
        NotYet,
        Open,
        Done,
    }

    /// <param name="graph">Seen from the roots, where all of the commodity starts or ends.</param>
    /// <param name="leastShare">A link that brings a node less than this share of its fullest is a trace.</param>
    /// <returns>The paths by flow. A flow that nothing reaches has none.</returns>
    public ILookup<int, PathFlow> Split(
        Digraph graph, int[] roots, (int Link, double Flow)[] arcs, (int Flow, int Leaf, double Rate)[] deliveries,
        double leastShare)
    {
        foreach (var (link, flow) in arcs)
            _flow[link] = flow;
        foreach (var (_, leaf, rate) in deliveries)
        {
            _need[leaf] += rate;
            CancelCyclesAbove(graph, leaf);
        }

        for (var i = _rootsFirst.Count - 1; i >= 0; i--)
            Balance(graph, _rootsFirst[i], leastShare);

        // Small flows go first: they are then seldom split, and rounding is left to those that can bear it.
        var paths = new List<(int Flow, PathFlow Path)>();
        foreach (var (flow, leaf, rate) in deliveries.OrderBy(delivery => delivery.Rate))
        {
            for (var left = rate; left > Rounding * rate && TakeWidest(graph, roots, leaf, left) is { } path;)
            {
                paths.Add((flow, path));
                left -= path.Rate;
            }
        }

        foreach (var (link, _) in arcs)
        {
            _flow[link] = 0;
            foreach (var node in (ReadOnlySpan<int>)[graph.Head[link], graph.Tail[link]])
                (_need[node], _visits[node], _linksTried[node]) = (0, Visit.NotYet, 0);
        }

        _rootsFirst.Clear();
        return paths.ToLookup(entry => entry.Flow, entry => entry.Path);
    }

    /// <summary>Depth first, against the flow. A node is done, and listed, once all that feeds it is.</summary>
    private void CancelCyclesAbove(Digraph graph, int leaf)
    {
        _walk.Clear();
        while (_visits[leaf] != Visit.Done)
        {
            var node = _walk.Count == 0 ? leaf : graph.Tail[_walk[^1]];
            _visits[node] = Visit.Open;
            var inward = graph.Incoming[node];
            ref var tried = ref _linksTried[node];
            while (tried < inward.Length
                && (_flow[inward[tried]] == 0 || _visits[graph.Tail[inward[tried]]] == Visit.Done))
            {
                tried++;
            }

            if (tried < inward.Length)
            {
                _walk.Add(inward[tried]);
                if (_visits[graph.Tail[inward[tried]]] == Visit.Open)
                    CancelCycleAtEndOfWalk(graph);
                continue;
            }

            _visits[node] = Visit.Done;
            _rootsFirst.Add(node);
            if (_walk.Count > 0)
                _walk.RemoveAt(_walk.Count - 1);
        }
    }

    private void CancelCycleAtEndOfWalk(Digraph graph)
    {
        var (first, least) = (_walk.Count - 1, _flow[_walk[^1]]);
        while (graph.Head[_walk[first]] != graph.Tail[_walk[^1]])
            least = Math.Min(least, _flow[_walk[--first]]);
        for (var i = first; i < _walk.Count; i++)
            (_flow[_walk[i]], _visits[graph.Head[_walk[i]]]) = (_flow[_walk[i]] - least, Visit.NotYet);
        _walk.RemoveRange(first, _walk.Count - first);
    }

    /// <summary>Makes a node's inflow exactly what it needs, and passes that need on toward the roots.</summary>
    private void Balance(Digraph graph, int node, double leastShare)
    {
        double most = 0, kept = 0;
        var inward = graph.Incoming[node];
        foreach (var link in inward)
            most = Math.Max(most, _flow[link]);
        foreach (var link in inward)
            kept += _flow[link] = _flow[link] >= leastShare * most ? _flow[link] : 0;
        foreach (var link in inward)
        {
            if (_flow[link] > 0)
                _need[graph.Tail[link]] += _flow[link] *= _need[node] / kept;
        }
    }

    private PathFlow? TakeWidest(Digraph graph, int[] roots, int node, double rate)
    {
        _walk.Clear();
        while (true)
        {
            var widest = None;
            foreach (var link in graph.Incoming[node])
            {
                if (_flow[link] > (widest == None ? 0 : _flow[widest]))
                    widest = link;
            }

            if (widest == None)
                break;
            _walk.Add(widest);
            (rate, node) = (Math.Min(rate, _flow[widest]), graph.Tail[widest]);
        }

        if (!roots.Contains(node))
            return null;
        foreach (var link in _walk)
            _flow[link] -= rate;
        if (!graph.IsReversed)
            _walk.Reverse();
        return new([.. _walk], rate);
    }
}
