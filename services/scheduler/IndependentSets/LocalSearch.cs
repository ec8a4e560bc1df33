using System.Runtime.InteropServices;
using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>
/// Iterated local search for a heavy independent set, in the manner of CHILS (Großmann, Langedal and
/// Schulz). One instance serves any number of calls, from one thread at a time.
/// </summary>
/// <param name="graph">Symmetric adjacency, ascending, without loops.</param>
internal sealed class LocalSearch(IndexLists graph, SeededRandom random)
{
    private const int LongestPath = 8;
    private const int Nobody = -1;

    private readonly CurrentSet _set = new(graph);
    private readonly int[] _loose = new int[graph.Count];
    private readonly double[] _looseKeys = new double[graph.Count];
    private readonly int[] _entering = new int[Math.Max(graph.Count, LongestPath)];
    private readonly int[] _leaving = new int[LongestPath];

    /// <summary>The vertex that a perturbation forced in. Evicting it would only undo the perturbation.</summary>
    private int _pinned = Nobody;

    /// <summary>Replaces an independent set by one at least as heavy, ascending. Ties change nothing.</summary>
    /// <param name="perturbations">How often to kick the set out of a local optimum.</param>
    /// <returns>The new set's weight.</returns>
    /// <exception cref="ArgumentException">The set is not independent.</exception>
    public double Improve(ReadOnlySpan<double> weights, List<int> set, int perturbations)
    {
        _set.Reset(weights, CollectionsMarshal.AsSpan(set));
        Descend();
        _set.Commit();
        for (var round = 0; round < perturbations && _set.Useful.Length > 0; round++)
        {
            Perturb();
            if (_set.HasGained())
                _set.Commit();
            else
                _set.Undo();
        }

        return _set.CopyTo(set);
    }

    private void Perturb()
    {
        var vertex = _set.Useful[random.Next(_set.Useful.Length)];
        if (_set.Contains(vertex))
            return;
        _set.Insert(vertex);
        for (var more = random.Next(3); more > 0 && _set.TryPickNear(vertex, random, out var near); more--)
            _set.Insert(vertex = near);
        _pinned = vertex;
        Descend();
        _pinned = Nobody;
    }

    private void Descend()
    {
        while (_set.TryDequeue(out var vertex))
        {
            if (!_set.Contains(vertex))
                TryInsert(vertex);
            else if (vertex != _pinned && CollectLoose(vertex) is > 0 and var loose && !TrySwap(vertex, loose))
                TryAlternatingPath(vertex, _loose[random.Next(Math.Min(loose, 2))]);
        }
    }

    private void TryInsert(int vertex)
    {
        if (_set.Outweighs(vertex) && (_pinned == Nobody || graph[_pinned].BinarySearch(vertex) < 0))
            _set.Insert(vertex);
    }

    /// <summary>Lists, heaviest first, the useful neighbours that only this member keeps out.</summary>
    private int CollectLoose(int member)
    {
        var count = 0;
        foreach (var neighbour in graph[member])
        {
            if (_set.Blockers(neighbour) == 1 && _set.Weight(neighbour) > 0)
                (_loose[count], _looseKeys[count++]) = (neighbour, -_set.Weight(neighbour));
        }

        _looseKeys.AsSpan(0, count).Sort(_loose.AsSpan(0, count));
        return count;
    }

    /// <summary>One out, many in: greedily, led by each of the heaviest few in turn.</summary>
    private bool TrySwap(int member, int loose)
    {
        for (var leader = 0; leader < Math.Min(loose - 1, 4); leader++)
        {
            var (count, gained) = (0, 0.0);
            foreach (var vertex in _loose.AsSpan(leader..loose))
            {
                if (IsApart(vertex, count))
                    gained += _set.Weight(_entering[count++] = vertex);
            }

            if (TryEnter(count, gained, _set.Weight(member)))
                return true;
        }

        return false;
    }

    /// <summary>
    /// Walks from member to member over outsiders that only those two keep out, until the exchange pays.
    /// </summary>
    private void TryAlternatingPath(int member, int first)
    {
        (_entering[0], _leaving[0]) = (first, member);
        var (gained, lost) = (_set.Weight(first), _set.Weight(member));
        for (var length = 1; length < LongestPath; length++)
        {
            var (next, evicted, best) = (Nobody, Nobody, double.NegativeInfinity);
            foreach (var vertex in graph[member])
            {
                if (_set.Blockers(vertex) > 2 || _set.Weight(vertex) <= 0)
                    continue;
                var other = _set.Blockers(vertex) == 2 ? _set.OtherBlocker(vertex, member) : member;
                var isNew = !_leaving.AsSpan(0, length).Contains(other);
                var gain = _set.Weight(vertex) - (isNew ? _set.Weight(other) : 0);
                if (gain > best && other != _pinned && IsApart(vertex, length))
                    (next, evicted, best) = (vertex, isNew ? other : Nobody, gain);
            }

            if (next == Nobody)
                return;
            (_entering[length], _leaving[length], member) = (next, evicted, evicted);
            gained += _set.Weight(next);
            lost += evicted == Nobody ? 0 : _set.Weight(evicted);
            if (TryEnter(length + 1, gained, lost) || evicted == Nobody)
                return;
        }
    }

    private bool IsApart(int vertex, int entering)
    {
        foreach (var other in _entering.AsSpan(0, entering))
        {
            if (other == vertex || graph[other].BinarySearch(vertex) >= 0)
                return false;
        }

        return true;
    }

    private bool TryEnter(int entering, double gained, double lost)
    {
        if (!CurrentSet.IsGain(gained, lost))
            return false;
        foreach (var vertex in _entering.AsSpan(0, entering))
            _set.Insert(vertex);
        return true;
    }
}
