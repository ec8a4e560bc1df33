using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Turns a commodity's flow on links into few, loop-free paths. An interior-point solution has a little of everything:
/// cycles, surplus and traces on every link. All three are taken out first.
/// </summary>
internal sealed class PathDecomposition(Part part)
{
    private const int None = -1;

    private readonly double[] _flow = new double[part.LinkCount];
    private readonly double[] _need = new double[part.NodeCount];
    private readonly Visit[] _visits = new Visit[part.NodeCount];
    private readonly int[] _linksTried = new int[part.NodeCount];
    private readonly List<int> _rootsFirst = [], _walk = [];

    private enum Visit : byte
    {
        NotYet,
        Open,
        Done,
    }

    /// <returns>The paths by flow. A flow that nothing reaches has none.</returns>
    public ILookup<int, RoutedPath> Split(
        Commodity commodity, (int Link, double Flow)[] arcs, (int Flow, int Leaf, double Rate)[] deliveries,
        double leastShare)
    {
        foreach (var (link, flow) in arcs)
            _flow[link] = flow;
        foreach (var (_, leaf, rate) in deliveries)
        {
            _need[leaf] += rate;
            CancelCyclesAbove(commodity, leaf);
        }

        for (var i = _rootsFirst.Count - 1; i >= 0; i--)
            Balance(commodity, _rootsFirst[i], leastShare);

        // Small flows go first: they are then seldom split, and rounding is left to those that can bear it.
        var paths = new List<(int Flow, RoutedPath Path)>();
        foreach (var (flow, leaf, rate) in deliveries.OrderBy(delivery => delivery.Rate))
        {
            for (var left = rate; left > 1e-10 * rate
                && TakeWidest(commodity, leaf, left) is { } path; left -= path.Rate)
            {
                paths.Add((flow, path));
            }
        }

        foreach (var (link, _) in arcs)
        {
            _flow[link] = 0;
            foreach (var node in (ReadOnlySpan<int>)[commodity.Head[link], commodity.Tail[link]])
                (_need[node], _visits[node], _linksTried[node]) = (0, Visit.NotYet, 0);
        }

        _rootsFirst.Clear();
        return paths.ToLookup(entry => entry.Flow, entry => entry.Path);
    }

    /// <summary>Depth first, against the flow. A node is done, and listed, once all that feeds it is.</summary>
    private void CancelCyclesAbove(Commodity commodity, int leaf)
    {
        _walk.Clear();
        while (_visits[leaf] != Visit.Done)
        {
            var node = _walk.Count == 0 ? leaf : commodity.Tail[_walk[^1]];
            _visits[node] = Visit.Open;
            var inward = commodity.Inward[node];
            ref var tried = ref _linksTried[node];
            while (tried < inward.Length
                && (_flow[inward[tried]] == 0 || _visits[commodity.Tail[inward[tried]]] == Visit.Done))
            {
                tried++;
            }

            if (tried < inward.Length)
            {
                _walk.Add(inward[tried]);
                if (_visits[commodity.Tail[inward[tried]]] == Visit.Open)
                    CancelCycleAtEndOfWalk(commodity);
                continue;
            }

            _visits[node] = Visit.Done;
            _rootsFirst.Add(node);
            if (_walk.Count > 0)
                _walk.RemoveAt(_walk.Count - 1);
        }
    }

    private void CancelCycleAtEndOfWalk(Commodity commodity)
    {
        var (first, least) = (_walk.Count - 1, _flow[_walk[^1]]);
        while (commodity.Head[_walk[first]] != commodity.Tail[_walk[^1]])
            least = Math.Min(least, _flow[_walk[--first]]);
        for (var i = first; i < _walk.Count; i++)
            (_flow[_walk[i]], _visits[commodity.Head[_walk[i]]]) = (_flow[_walk[i]] - least, Visit.NotYet);
        _walk.RemoveRange(first, _walk.Count - first);
    }

    /// <summary>Makes a node's inflow exactly what it needs, and passes that need on toward the roots.</summary>
    private void Balance(Commodity commodity, int node, double leastShare)
    {
        double most = 0, kept = 0;
        var inward = commodity.Inward[node];
        foreach (var link in inward)
            most = Math.Max(most, _flow[link]);
        foreach (var link in inward)
            kept += _flow[link] = _flow[link] >= leastShare * most ? _flow[link] : 0;
        foreach (var link in inward)
        {
            if (_flow[link] > 0)
                _need[commodity.Tail[link]] += _flow[link] *= _need[node] / kept;
        }
    }

    private RoutedPath? TakeWidest(Commodity commodity, int node, double rate)
    {
        _walk.Clear();
        while (true)
        {
            var widest = None;
            foreach (var link in commodity.Inward[node])
            {
                if (_flow[link] > (widest == None ? 0 : _flow[widest]))
                    widest = link;
            }

            if (widest == None)
                break;
            _walk.Add(widest);
            (rate, node) = (Math.Min(rate, _flow[widest]), commodity.Tail[widest]);
        }

        if (!commodity.Roots.Contains(node))
            return null;
        foreach (var link in _walk)
            _flow[link] -= rate;
        return new(commodity.PathOf(_walk), rate);
    }
}
