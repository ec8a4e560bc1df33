using Mesh.Model;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>
/// Shrinks a graph by rules that keep an optimum: neighbourhood removal, simplicial weight transfer (which covers
/// degree one), degree-two folding and domination.
/// </summary>
internal sealed class Reducer
{
    /// <summary>A vertex is alive while its weight is positive.</summary>
    private readonly double[] _weights;

    /// <summary>Unordered; dead entries are dropped when a list is next read.</summary>
    private readonly ArraySegment<int>[] _neighbours;
    private readonly bool[] _stale, _queued;
    private readonly long[] _marks;
    private readonly Queue<int> _queue = new();
    private readonly Stack<Reduction> _steps = new();
    private long _mark;
    private int _removed;

    public Reducer(IndexLists graph, ReadOnlySpan<double> weights)
    {
        _weights = weights.ToArray();
        _neighbours = new ArraySegment<int>[graph.Count];
        (_stale, _queued, _marks) = (new bool[graph.Count], new bool[graph.Count], new long[graph.Count]);
        Array.Fill(_stale, true);
        for (var vertex = 0; vertex < graph.Count; vertex++)
            _neighbours[vertex] = IsAlive(vertex) ? graph[vertex].ToArray() : ArraySegment<int>.Empty;
    }

    /// <summary>What <see cref="Lift"/> adds, at least, to the weight of a set.</summary>
    public double Offset { get; private set; }

    /// <summary>Applies the rules until they hardly bite or time is up.</summary>
    public void Reduce(Effort effort)
    {
        // A removal can make a vertex two steps away dominated, which the queue does not see: hence the rounds.
        int alive;
        do
        {
            (alive, _removed) = (0, 0);
            for (var vertex = 0; vertex < _weights.Length; vertex++)
                alive += Enqueue(vertex) ? 1 : 0;
            while (!effort.IsTimeUp && _queue.TryDequeue(out var vertex))
            {
                _queued[vertex] = false;
                if (IsAlive(vertex))
                    Examine(vertex);
            }
        }
        while (_removed > alive / 100);
    }

    /// <summary>The connected parts of what is left, smallest first.</summary>
    public List<WeightedGraph> Components()
    {
        var components = new List<WeightedGraph>();
        var numbers = new int[_weights.Length];
        var members = new List<int>();
        _mark++;
        for (var root = 0; root < _weights.Length; root++)
        {
            if (!IsAlive(root) || _marks[root] == _mark)
                continue;
            members.Clear();
            members.Add(root);
            _marks[root] = _mark;
            for (var next = 0; next < members.Count; next++)
            {
                numbers[members[next]] = next;
                foreach (var neighbour in Neighbours(members[next]))
                {
                    if (_marks[neighbour] != _mark)
                        members.Add(neighbour);
                    _marks[neighbour] = _mark;
                }
            }

            var lists = members.ConvertAll(member => Array.ConvertAll(Neighbours(member).ToArray(), v => numbers[v]));
            // A symmetric graph is its own transpose, and transposing sorts.
            var sorted = IndexLists.From(lists).Transpose(lists.Count);
            components.Add(new(sorted, [.. members.Select(member => _weights[member])], [.. members]));
        }

        return [.. components.OrderBy(component => component.Count)];
    }

    /// <summary>Turns an independent set of what is left into one of the whole graph, ascending.</summary>
    public int[] Lift(IEnumerable<int> set)
    {
        var chosen = new bool[_weights.Length];
        foreach (var vertex in set)
            chosen[vertex] = true;
        foreach (var (vertex, neighbours, isFold) in _steps)
        {
            if (isFold)
                chosen[neighbours[0]] = chosen[neighbours[1]] = chosen[vertex];
            chosen[vertex] = !Array.Exists(neighbours, neighbour => chosen[neighbour]);
        }

        return [.. Enumerable.Range(0, chosen.Length).Where(vertex => chosen[vertex])];
    }

    private void Examine(int vertex)
    {
        var neighbours = Neighbours(vertex);
        var (total, heaviest) = (0.0, 0.0);
        _marks[vertex] = ++_mark;
        foreach (var neighbour in neighbours)
        {
            _marks[neighbour] = _mark;
            total += _weights[neighbour];
            heaviest = double.MaxNative(heaviest, _weights[neighbour]);
        }

        if (_weights[vertex] >= total || IsMarkedClique(neighbours))
            Transfer(vertex);
        else if (neighbours.Length == 2 && _weights[vertex] >= heaviest)
            Fold(vertex, neighbours[0], neighbours[1]);
        else if (IsDominated(vertex))
            Remove(vertex);
    }

    private bool IsMarkedClique(ReadOnlySpan<int> neighbours)
    {
        foreach (var neighbour in neighbours)
        {
            if (_neighbours[neighbour].Count < neighbours.Length)
                return false;
        }

        foreach (var neighbour in neighbours)
        {
            var shared = 0;
            foreach (var other in Neighbours(neighbour))
                shared += _marks[other] == _mark ? 1 : 0;
            if (shared < neighbours.Length)
                return false;
        }

        return true;
    }

    /// <summary>
    /// Whether a neighbour could replace the marked vertex in any set, paying for all that it would evict.
    /// </summary>
    private bool IsDominated(int vertex)
    {
        foreach (var rival in Neighbours(vertex))
        {
            var margin = _weights[rival] - _weights[vertex];
            var others = margin >= 0 ? Neighbours(rival) : [];
            for (var i = 0; i < others.Length && margin >= 0; i++)
                margin -= _marks[others[i]] == _mark ? 0 : _weights[others[i]];
            if (margin >= 0)
                return true;
        }

        return false;
    }

    /// <summary>
    /// Banks a vertex whose neighbours are a clique, or together no heavier. A neighbour is then worth only what it has
    /// beyond the vertex, which it would displace.
    /// </summary>
    private void Transfer(int vertex)
    {
        var (weight, neighbours) = (_weights[vertex], Neighbours(vertex).ToArray());
        Offset += weight;
        _steps.Push(new(vertex, neighbours, IsFold: false));
        Remove(vertex);
        foreach (var neighbour in neighbours)
        {
            if (_weights[neighbour] > weight)
                _weights[neighbour] -= weight;
            else
                Remove(neighbour);
        }
    }

    /// <summary>
    /// An optimum has the middle of this path or both ends. The middle's number goes on as "both ends".
    /// </summary>
    private void Fold(int middle, int left, int right)
    {
        var weight = _weights[left] - _weights[middle] + _weights[right];
        Offset += _weights[middle];
        _steps.Push(new(middle, [left, right], IsFold: true));
        var merged = new List<int>();
        _marks[middle] = ++_mark;
        foreach (var end in (ReadOnlySpan<int>)[left, right])
        {
            foreach (var neighbour in Neighbours(end))
            {
                if (_marks[neighbour] == _mark)
                    continue;
                _marks[neighbour] = _mark;
                _neighbours[neighbour].AsSpan().Replace(end, middle);
                merged.Add(neighbour);
            }

            Remove(end);
        }

        (_neighbours[middle], _weights[middle]) = (merged.ToArray(), weight);
        if (weight <= 0)
            Remove(middle);
    }

    private void Remove(int vertex)
    {
        _weights[vertex] = 0;
        _removed++;
        foreach (var neighbour in _neighbours[vertex].AsSpan())
        {
            _stale[neighbour] = true;
            Enqueue(neighbour);
        }
    }

    private ReadOnlySpan<int> Neighbours(int vertex)
    {
        var list = _neighbours[vertex].AsSpan();
        if (!_stale[vertex])
            return list;
        var kept = 0;
        foreach (var neighbour in list)
        {
            if (IsAlive(neighbour))
                list[kept++] = neighbour;
        }

        _stale[vertex] = false;
        return _neighbours[vertex] = _neighbours[vertex][..kept];
    }

    private bool IsAlive(int vertex) => _weights[vertex] > 0;

    private bool Enqueue(int vertex)
    {
        if (_queued[vertex] || !IsAlive(vertex))
            return false;
        _queue.Enqueue(vertex);
        return _queued[vertex] = true;
    }

    private readonly record struct Reduction(int Vertex, int[] Neighbours, bool IsFold);
}
