using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>
/// The independent set that a <see cref="LocalSearch"/> edits. A change updates the neighbours' totals, queues the
/// vertices where a move may have opened, and is logged so that it can be undone.
/// </summary>
internal sealed class CurrentSet(IndexLists graph)
{
    private readonly Vertex[] _vertices = new Vertex[graph.Count];
    private readonly int[] _useful = new int[graph.Count];
    private readonly Queue<int> _queue = new(graph.Count);
    private readonly List<int> _log = new(graph.Count);
    private int _usefulCount;

    /// <summary>The vertices of positive weight.</summary>
    public ReadOnlySpan<int> Useful => _useful.AsSpan(0, _usefulCount);

    /// <summary>
    /// Whether one sum of positive weights beats another by more than rounding, so that moves cannot cycle.
    /// </summary>
    public static bool IsGain(double gained, double lost) => gained > lost * (1 + 1e-12);

    public bool Contains(int vertex) => _vertices[vertex].IsMember;

    public double Weight(int vertex) => _vertices[vertex].Weight;

    /// <summary>How many members are neighbours of the vertex.</summary>
    public int Blockers(int vertex) => _vertices[vertex].Blockers;

    /// <summary>The second blocker of a vertex that has exactly two.</summary>
    public int OtherBlocker(int vertex, int known) => _vertices[vertex].BlockerXor ^ known;

    /// <summary>
    /// Starts afresh from the members that do not weigh less than nothing, with every move still to try.
    /// </summary>
    public void Reset(ReadOnlySpan<double> weights, ReadOnlySpan<int> members)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, graph.Count);
        _queue.Clear();
        _log.Clear();
        _usefulCount = 0;
        for (var vertex = 0; vertex < weights.Length; vertex++)
        {
            _vertices[vertex] = new() { Weight = weights[vertex] };
            if (weights[vertex] > 0)
                _useful[_usefulCount++] = vertex;
        }

        foreach (var member in members)
        {
            if (Contains(member) || Blockers(member) > 0)
                throw new ArgumentException($"Vertex {member} is repeated or has a neighbour.", nameof(members));
            if (weights[member] >= 0)
                Add(member);
        }

        foreach (var vertex in Useful)
            Enqueue(vertex);
    }

    /// <summary>Whether an outsider is heavier than its blockers together.</summary>
    public bool Outweighs(int vertex)
    {
        ref var state = ref _vertices[vertex];
        if (state.Weight <= state.Blocking || state.Weight <= 0)
            return false;
        if (state.Blockers <= 1)
            return state.Blockers == 0 || IsGain(state.Weight, Weight(state.BlockerXor));

        // The running total has lost digits if a huge weight passed through it.
        state.Blocking = 0;
        foreach (var neighbour in graph[vertex])
            state.Blocking += Contains(neighbour) ? Weight(neighbour) : 0;
        return IsGain(state.Weight, state.Blocking);
    }

    /// <summary>Makes an outsider a member, and evicts its neighbours.</summary>
    public void Insert(int vertex)
    {
        Log(vertex);
        Add(vertex);
        Enqueue(vertex);
        foreach (var neighbour in graph[vertex])
        {
            if (Blockers(vertex) == 0)
                break;
            if (!Contains(neighbour))
                continue;
            Log(neighbour);
            Remove(neighbour, wake: true);
        }
    }

    /// <summary>Tries for a useful outsider two steps from a vertex.</summary>
    public bool TryPickNear(int vertex, SeededRandom random, out int near)
    {
        near = vertex;
        for (var step = 0; step < 2 && graph[near].Length > 0; step++)
            near = graph[near][random.Next(graph[near].Length)];
        return !Contains(near) && Weight(near) > 0;
    }

    public bool TryDequeue(out int vertex)
    {
        if (!_queue.TryDequeue(out vertex))
            return false;
        _vertices[vertex].IsQueued = false;
        return true;
    }

    /// <summary>Whether the set is heavier than at the last commit.</summary>
    public bool HasGained()
    {
        var (gained, lost) = (0.0, 0.0);
        foreach (var vertex in _log)
        {
            ref var state = ref _vertices[vertex];
            gained += state.IsMember && !state.WasMember ? state.Weight : 0;
            lost += state.WasMember && !state.IsMember ? state.Weight : 0;
        }

        return IsGain(gained, lost);
    }

    public void Commit()
    {
        foreach (var vertex in _log)
            _vertices[vertex].IsLogged = false;
        _log.Clear();
    }

    /// <summary>Goes back to the last commit.</summary>
    public void Undo()
    {
        foreach (var vertex in _log)
        {
            if (Contains(vertex) && !_vertices[vertex].WasMember)
                Remove(vertex, wake: false);
            else if (!Contains(vertex) && _vertices[vertex].WasMember)
                Add(vertex);
        }

        Commit();
    }

    /// <returns>The members' weight.</returns>
    public double CopyTo(List<int> members)
    {
        members.Clear();
        var weight = 0.0;
        for (var vertex = 0; vertex < _vertices.Length; vertex++)
        {
            if (!Contains(vertex))
                continue;
            members.Add(vertex);
            weight += Weight(vertex);
        }

        return weight;
    }

    private void Add(int vertex)
    {
        var vertices = _vertices;
        var weight = vertices[vertex].Weight;
        vertices[vertex].IsMember = true;
        foreach (var neighbour in graph[vertex])
        {
            ref var state = ref vertices[neighbour];
            state.Blocking += weight;
            state.BlockerXor ^= vertex;
            state.Blockers++;
        }
    }

    private void Remove(int vertex, bool wake)
    {
        var vertices = _vertices;
        var weight = vertices[vertex].Weight;
        vertices[vertex].IsMember = false;
        foreach (var neighbour in graph[vertex])
        {
            ref var state = ref vertices[neighbour];
            state.Blocking = --state.Blockers == 0 ? 0 : state.Blocking - weight;
            state.BlockerXor ^= vertex;
            if (!wake)
                continue;
            if (state.Weight > state.Blocking)
                Enqueue(neighbour);
            else if (state.Blockers == 1 && state.Weight > 0)
                Enqueue(state.BlockerXor);
        }
    }

    private void Enqueue(int vertex)
    {
        if (_vertices[vertex].IsQueued)
            return;
        _vertices[vertex].IsQueued = true;
        _queue.Enqueue(vertex);
    }

    private void Log(int vertex)
    {
        ref var state = ref _vertices[vertex];
        if (state.IsLogged)
            return;
        (state.IsLogged, state.WasMember) = (true, state.IsMember);
        _log.Add(vertex);
    }

    /// <summary>Kept together because a change touches most of it for every neighbour.</summary>
    private struct Vertex
    {
        public double Weight, Blocking;
        public int Blockers, BlockerXor;
        public bool IsMember, WasMember, IsQueued, IsLogged;
    }
}
