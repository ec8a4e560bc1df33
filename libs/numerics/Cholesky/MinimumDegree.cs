namespace Mesh.Numerics;

/// <summary>
/// An elimination order that keeps a Cholesky factor sparse: approximate minimum degree (Amestoy, Davis and Duff,
/// 1996). An eliminated vertex becomes an <i>element</i> that stands for the clique among its neighbours, so the graph
/// never grows; vertices with the same neighbours merge, and are eliminated as one.
/// </summary>
internal sealed class MinimumDegree
{
    private const int None = -1;

    // A vertex's list is _lists[_start .. _start + _length]: first its elements, then its plain neighbours. It never
    // outgrows its first stretch. An element's list holds its vertices, and is appended at the end.
    private readonly int[] _start, _length, _elementCount;

    // How many original vertices a vertex stands for; 0 once merged or eliminated.
    private readonly int[] _weight;

    // Of a vertex, a bound on the weight of its neighbours; of an element, the weight of its vertices, or None once a
    // later element has absorbed it.
    private readonly int[] _degree;

    // Of an element, the weight of its vertices outside the pivot's clique; valid where _seenAt is the pivot.
    private readonly int[] _outside, _seenAt;
    private readonly int[] _firstOfDegree, _next, _previous;
    private readonly int[] _firstOfHash, _nextOfHash, _hash, _marks;
    private readonly int[] _nextMerged, _lastMerged;
    private readonly List<int> _order;
    private int[] _lists;
    private int _used, _remaining, _leastDegree, _mark;

    private MinimumDegree(SymmetricPattern pattern)
    {
        var size = pattern.Size;
        _used = pattern.Starts[size];
        _lists = new int[2 * _used + size];
        pattern.Columns.AsSpan(0, _used).CopyTo(_lists);
        _start = pattern.Starts[..size];
        (_length, _elementCount, _weight, _degree) = (new int[size], new int[size], new int[size], new int[size]);
        (_outside, _next, _previous, _marks) = (new int[size], new int[size], new int[size], new int[size]);
        (_nextOfHash, _hash, _lastMerged) = (new int[size], new int[size], new int[size]);
        (_seenAt, _firstOfDegree, _firstOfHash, _nextMerged) = (Empty(size), Empty(size + 1), Empty(size), Empty(size));
        _order = new(size);
    }

    /// <summary>The vertices in the order of their elimination; null if it was told to stop.</summary>
    public static int[]? Order(SymmetricPattern pattern, Func<bool> shouldStop) =>
        new MinimumDegree(pattern).Run(pattern, shouldStop);

    private static int[] Empty(int size)
    {
        var heads = new int[size];
        Array.Fill(heads, None);
        return heads;
    }

    private int[]? Run(SymmetricPattern pattern, Func<bool> shouldStop)
    {
        // A vertex with very many neighbours would be rescanned at every step, only to come last anyway.
        var crowded = new List<int>();
        for (var vertex = pattern.Size - 1; vertex >= 0; vertex--)
        {
            _length[vertex] = _degree[vertex] = pattern[vertex].Length;
            _lastMerged[vertex] = vertex;
            if (_degree[vertex] > 16 + 10 * Math.Sqrt(pattern.Size))
            {
                crowded.Add(vertex);
                continue;
            }

            _weight[vertex] = 1;
            _remaining++;
            Enqueue(vertex);
        }

        while (_remaining > 0)
        {
            if (shouldStop())
                return null;
            while (_firstOfDegree[_leastDegree] == None)
                _leastDegree++;
            var pivot = _firstOfDegree[_leastDegree];
            Dequeue(pivot);
            Eliminate(pivot);
            var clique = FormElement(pivot);
            MeasureOutside(pivot, clique);
            foreach (var vertex in clique)
                Prune(vertex, pivot);
            foreach (var vertex in clique)
                MergeTwins(vertex);
            Requeue(pivot, clique);
        }

        return [.. _order, .. crowded];
    }

    private Span<int> ListOf(int item) => _lists.AsSpan(_start[item], _length[item]);

    private void Eliminate(int vertex)
    {
        _remaining -= _weight[vertex];
        _weight[vertex] = 0;
        for (var member = vertex; member != None; member = _nextMerged[member])
            _order.Add(member);
    }

    /// <summary>Gathers the pivot's neighbours, direct or through its elements, which it absorbs.</summary>
    private Span<int> FormElement(int pivot)
    {
        if (_used + _remaining > _lists.Length)
            Array.Resize(ref _lists, 2 * _lists.Length);
        var first = _used;
        var list = ListOf(pivot);
        foreach (var element in list[.._elementCount[pivot]])
        {
            if (_degree[element] != None)
                Gather(ListOf(element), pivot);
            _degree[element] = None;
        }

        Gather(list[_elementCount[pivot]..], pivot);
        (_start[pivot], _length[pivot]) = (first, _used - first);
        return ListOf(pivot);
    }

    private void Gather(ReadOnlySpan<int> vertices, int pivot)
    {
        foreach (var vertex in vertices)
        {
            if (_weight[vertex] > 0 && _seenAt[vertex] != pivot)
            {
                _seenAt[vertex] = pivot;
                _lists[_used++] = vertex;
                Dequeue(vertex);
            }
        }
    }

    private void MeasureOutside(int pivot, ReadOnlySpan<int> clique)
    {
        foreach (var vertex in clique)
        {
            foreach (var element in _lists.AsSpan(_start[vertex], _elementCount[vertex]))
            {
                if (_seenAt[element] != pivot)
                    (_seenAt[element], _outside[element]) = (pivot, _degree[element]);
                _outside[element] -= _weight[vertex];
            }
        }
    }

    /// <summary>Drops from a vertex's list what the pivot now stands for, and adds the pivot.</summary>
    private void Prune(int vertex, int pivot)
    {
        var list = ListOf(vertex);
        int kept = 0, hash = 0;
        long outside = 0;
        foreach (var element in list[.._elementCount[vertex]])
        {
            if (_outside[element] <= 0)
                _degree[element] = None;
            else
                (list[kept++], outside, hash) = (element, outside + _outside[element], hash + element);
        }

        var elements = kept;
        foreach (var other in list[_elementCount[vertex]..])
        {
            if (_weight[other] > 0 && _seenAt[other] != pivot)
                (list[kept++], outside, hash) = (other, outside + _weight[other], hash + other);
        }

        if (kept == 0)
        {
            Eliminate(vertex); // Its neighbours are all in the pivot's clique, so it causes no fill.
            return;
        }

        list[kept] = list[elements];
        list[elements] = pivot;
        (_length[vertex], _elementCount[vertex]) = (kept + 1, elements + 1);
        _degree[vertex] = (int)Math.Min(_degree[vertex], outside);
        _hash[vertex] = (int)((uint)hash % (uint)_hash.Length);
        _nextOfHash[vertex] = _firstOfHash[_hash[vertex]];
        _firstOfHash[_hash[vertex]] = vertex;
    }

    private void MergeTwins(int vertex)
    {
        if (_weight[vertex] == 0)
            return;
        var first = _firstOfHash[_hash[vertex]];
        _firstOfHash[_hash[vertex]] = None;
        for (var keeper = first; keeper != None && _nextOfHash[keeper] != None; keeper = _nextOfHash[keeper])
        {
            if (_weight[keeper] == 0)
                continue;
            _mark++;
            foreach (var item in ListOf(keeper))
                _marks[item] = _mark;
            for (var twin = _nextOfHash[keeper]; twin != None; twin = _nextOfHash[twin])
            {
                if (_weight[twin] == 0 || _length[twin] != _length[keeper] || !AllMarked(ListOf(twin)))
                    continue;
                (_weight[keeper], _weight[twin]) = (_weight[keeper] + _weight[twin], 0);
                _nextMerged[_lastMerged[keeper]] = twin;
                _lastMerged[keeper] = _lastMerged[twin];
            }
        }
    }

    private bool AllMarked(ReadOnlySpan<int> items)
    {
        foreach (var item in items)
        {
            if (_marks[item] != _mark)
                return false;
        }

        return true;
    }

    private void Requeue(int pivot, Span<int> clique)
    {
        int kept = 0, weight = 0;
        foreach (var vertex in clique)
        {
            if (_weight[vertex] > 0)
                (clique[kept++], weight) = (vertex, weight + _weight[vertex]);
        }

        foreach (var vertex in clique[..kept])
        {
            _degree[vertex] = Math.Min(_degree[vertex] + weight, _remaining) - _weight[vertex];
            Enqueue(vertex);
        }

        (_length[pivot], _degree[pivot]) = (kept, weight);
        _used = _start[pivot] + kept;
    }

    private void Enqueue(int vertex)
    {
        var degree = _degree[vertex];
        (_next[vertex], _previous[vertex]) = (_firstOfDegree[degree], None);
        if (_next[vertex] != None)
            _previous[_next[vertex]] = vertex;
        _firstOfDegree[degree] = vertex;
        _leastDegree = Math.Min(_leastDegree, degree);
    }

    private void Dequeue(int vertex)
    {
        if (_next[vertex] != None)
            _previous[_next[vertex]] = _previous[vertex];
        if (_previous[vertex] != None)
            _next[_previous[vertex]] = _next[vertex];
        else
            _firstOfDegree[_degree[vertex]] = _next[vertex];
    }
}
