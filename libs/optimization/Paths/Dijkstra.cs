using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>
/// Dijkstra's search. The caller settles nodes and relaxes their arcs, so it may price an arc by the way that led to
/// it, or steer as in A*. Labels carry the number of their search, so a short search in a large graph clears nothing.
/// </summary>
/// <typeparam name="TLength">Its default is the length of the empty path.</typeparam>
/// <param name="infinity">The distance of a node that is not reached.</param>
public class Dijkstra<TLength>(int nodes, TLength infinity)
    where TLength : struct, IComparable<TLength>
{
    private const int AtRoot = -1;

    private readonly Label[] _labels = new Label[nodes];
    private readonly int[] _wantedIn = new int[nodes];
    private readonly PriorityQueue<int, TLength> _frontier = new();
    private Digraph _graph = null!;
    private int _search;
    private int? _missing;

    /// <summary>Nearest first.</summary>
    public List<int> Settled { get; } = [];

    /// <summary>A node's distance from the roots: final once it is settled.</summary>
    public TLength this[int node] => IsReached(node) ? _labels[node].Distance : infinity;

    public void Start(Digraph graph, ReadOnlySpan<int> roots)
    {
        (_graph, _missing) = (graph, null);
        _search++;
        _frontier.Clear();
        Settled.Clear();
        foreach (var root in roots)
        {
            _labels[root] = new(default, AtRoot, 0, _search);
            _frontier.Enqueue(root, default);
        }
    }

    /// <summary>Ends the search once this node, and every other that is wanted, is settled.</summary>
    public void Want(int node)
    {
        if (_wantedIn[node] != _search)
            _missing = (_missing ?? 0) + 1;
        _wantedIn[node] = _search;
    }

    public bool TrySettle(out int node)
    {
        for (node = 0; _missing != 0 && _frontier.TryDequeue(out node, out _);)
        {
            if (_labels[node].IsSettled)
                continue;
            _labels[node].IsSettled = true;
            Settled.Add(node);
            if (_missing > 0 && _wantedIn[node] == _search)
                _missing--;
            return true;
        }

        return false;
    }

    /// <summary>Offers the head of an arc a way over it, of this whole length, if its tail may pass it on.</summary>
    /// <param name="priority">For A*: the length, plus an estimate of what remains.</param>
    public void Relax(int arc, TLength length, TLength? priority = null)
    {
        var head = _graph.Head[arc];
        if (length.CompareTo(this[head]) >= 0)
            return;
        var hops = _labels[_graph.Tail[arc]].Hops;
        if (hops > 0 && !_graph.Relays(_graph.Tail[arc]))
            return;
        _labels[head] = new(length, arc, hops + 1, _search);
        _frontier.Enqueue(head, priority ?? length);
    }

    public bool IsReached(int node) => _labels[node].Search == _search;

    public bool IsSettled(int node) => IsReached(node) && _labels[node].IsSettled;

    public int HopsTo(int node) => _labels[node].Hops;

    /// <summary>The last arc of the way to a node that is reached, and is no root.</summary>
    public int ArcInto(int node) => _labels[node].Arc;

    /// <summary>The arcs between the roots and a node that is reached, in the order that traffic takes them.</summary>
    public int[] PathTo(int node)
    {
        var path = new int[HopsTo(node)];
        for (var hop = 0; hop < path.Length; hop++)
            node = _graph.Tail[path[_graph.IsReversed ? hop : path.Length - 1 - hop] = ArcInto(node)];
        return path;
    }

    private record struct Label(TLength Distance, int Arc, int Hops, int Search, bool IsSettled = false);
}

/// <summary>The plain case, in which each arc has a length of its own.</summary>
public sealed class ShortestPaths(int nodes) : Dijkstra<double>(nodes, double.PositiveInfinity)
{
    /// <param name="lengthOf">Not negative; infinite for an arc that must not be used.</param>
    /// <param name="wanted">Stop once these are settled. Default: search the whole graph.</param>
    public ShortestPaths Grow(
        Digraph graph, ReadOnlySpan<int> roots, Func<int, double> lengthOf, IEnumerable<int>? wanted = null)
    {
        Start(graph, roots);
        foreach (var node in wanted ?? [])
            Want(node);
        while (TrySettle(out var node))
        {
            foreach (var arc in graph.Outgoing[node])
            {
                if (!IsSettled(graph.Head[arc]))
                    Relax(arc, this[node] + lengthOf(arc));
            }
        }

        return this;
    }
}
