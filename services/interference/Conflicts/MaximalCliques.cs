using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Interference;

/// <summary>
/// Bron and Kerbosch's search with pivots, on bitsets. Each clique is found from its first link, so a search needs
/// only that link's neighbours. Consecutive links share one region of the graph, whose rows are filled when first read.
/// </summary>
internal sealed class MaximalCliques
{
    /// <summary>A region takes on no further link's neighbours past this size, which keeps its rows short.</summary>
    private const int RegionSize = 4096;

    private readonly RadioConflicts _graph;
    private readonly CancellationToken _cancelled;
    private readonly int[] _placeOf;
    private readonly List<int> _region = [];
    private readonly List<int> _neighbours = [];
    private readonly List<int> _clique = [];
    private readonly Stack<Branching> _open = new();
    private ulong[]?[] _rows = [];

    private MaximalCliques(RadioConflicts graph, CancellationToken cancelled)
    {
        (_graph, _cancelled) = (graph, cancelled);
        _placeOf = [.. Enumerable.Repeat(-1, graph.Size)];
    }

    /// <summary>Every maximal clique once, its links ascending. Each is found only when it is asked for.</summary>
    /// <exception cref="InvalidInputException">One link has too many neighbours for a table of them.</exception>
    public static IEnumerable<int[]> Of(RadioConflicts graph, Limits limits, CancellationToken cancelled)
    {
        var search = new MaximalCliques(graph, cancelled);
        var waiting = new Queue<int>(graph.Vertices);
        while (waiting.Count > 0)
        {
            foreach (var clique in search.MapRegion(waiting, limits).SelectMany(search.StartingAt))
                yield return clique;
        }
    }

    /// <summary>Takes links from the queue, and makes a region of them and their neighbours.</summary>
    private List<int> MapRegion(Queue<int> waiting, Limits limits)
    {
        _region.ForEach(link => _placeOf[link] = -1);
        _region.Clear();
        List<int> roots = [];
        while (waiting.TryPeek(out var root))
        {
            _cancelled.ThrowIfCancellationRequested();
            _graph.FindNeighbours(root, _neighbours);
            _neighbours.Add(root);
            _neighbours.RemoveAll(link => _placeOf[link] >= 0);
            if (roots.Count > 0 && _neighbours.Count > 0 && _region.Count + _neighbours.Count > RegionSize)
                break;
            roots.Add(waiting.Dequeue());
            foreach (var link in _neighbours)
            {
                _placeOf[link] = _region.Count;
                _region.Add(link);
            }
        }

        Limits.Enforce(
            (long)_region.Count * _region.Count / 32, limits.MaxReachEntries, "interference",
            "entries in the table of one link's conflicts", nameof(limits.MaxReachEntries));
        _rows = new ulong[_region.Count][];
        return roots;
    }

    private IEnumerable<int[]> StartingAt(int root)
    {
        ulong[] later = NewSet(), earlier = NewSet();
        foreach (var member in Bits.Members(Row(_placeOf[root])))
            Bits.Add(_region[member] > root ? later : earlier, member);
        _clique.Clear();
        _clique.Add(root);
        if (Expand(later, earlier))
            yield return [.. _clique.Order()];

        while (_open.TryPeek(out var top))
        {
            if (!top.Choices.TryPop(out var member))
            {
                _open.Pop();
                continue;
            }

            _clique.RemoveRange(top.CliqueSize, _clique.Count - top.CliqueSize);
            _clique.Add(_region[member]);
            ulong[] candidates = NewSet(), excluded = NewSet();
            Bits.Intersect(top.Candidates, Row(member), candidates);
            Bits.Intersect(top.Excluded, Row(member), excluded);
            Bits.Remove(top.Candidates, member);
            Bits.Add(top.Excluded, member);
            if (Expand(candidates, excluded))
                yield return [.. _clique.Order()];
        }
    }

    /// <summary>Grows the clique as far as there is no choice, then opens a branching if one is needed.</summary>
    /// <returns>Whether the clique is now maximal, and not found before.</returns>
    private bool Expand(ulong[] candidates, ulong[] excluded)
    {
        _cancelled.ThrowIfCancellationRequested();
        var count = Bits.Count(candidates);
        (int Degree, int Member) pivot = (-1, -1);
        foreach (var member in Bits.Members(excluded))
        {
            var degree = Bits.CountCommon(Row(member), candidates);
            if (degree == count)
                return false;
            if (degree > pivot.Degree)
                pivot = (degree, member);
        }

        if (count == 0)
            return true;

        List<int> universal = [];
        foreach (var member in Bits.Members(candidates))
        {
            var degree = Bits.CountCommon(Row(member), candidates);
            if (degree == count - 1)
                universal.Add(member);
            if (degree > pivot.Degree)
                pivot = (degree, member);
        }

        // A candidate that conflicts with all the others is in every clique from here: dense graphs are full of them.
        foreach (var member in universal)
        {
            _clique.Add(_region[member]);
            Bits.Remove(candidates, member);
            Bits.Intersect(excluded, Row(member), excluded);
        }

        if (universal.Count > 0)
            return Expand(candidates, excluded);

        var choices = new Stack<int>();
        foreach (var member in Bits.Members(candidates))
        {
            if (!Bits.Contains(Row(pivot.Member), member))
                choices.Push(member);
        }

        _open.Push(new(candidates, excluded, choices, _clique.Count));
        return false;
    }

    private ulong[] Row(int member)
    {
        if (_rows[member] is { } known)
            return known;

        _cancelled.ThrowIfCancellationRequested();
        var row = NewSet();
        _graph.FindNeighbours(_region[member], _neighbours);
        foreach (var link in _neighbours)
        {
            if (_placeOf[link] >= 0)
                Bits.Add(row, _placeOf[link]);
        }

        return _rows[member] = row;
    }

    private ulong[] NewSet() => new ulong[Bits.WordsFor(_region.Count)];

    private sealed record Branching(ulong[] Candidates, ulong[] Excluded, Stack<int> Choices, int CliqueSize);
}
