using System.Runtime.InteropServices;
using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>Finds heavy cliques, greedily and by exchange. Vertices of weight 0 are left out.</summary>
/// <param name="graph">Symmetric adjacency, ascending.</param>
public sealed class CliqueSearch(IndexLists graph)
{
    /// <summary>A candidate's own weight is sure, unlike its neighbours', so it counts for more.</summary>
    private const double OwnWeight = 1.5;

    private readonly double[] _promise = new double[graph.Count];
    private readonly int[] _adjacentTo = new int[graph.Count];
    private readonly List<int> _candidates = [];

    /// <summary>
    /// Greedily, from a seed: the next member is the one that keeps the most weight within reach. Gives up, with a
    /// weight of 0, as soon as the clique cannot be heavier than <paramref name="worthwhile"/>.
    /// </summary>
    public double Grow(int seed, ReadOnlySpan<double> weights, double worthwhile, List<int> members)
    {
        members.Clear();
        members.Add(seed);
        _candidates.Clear();
        double total = weights[seed], open = 0;
        foreach (var vertex in graph[seed])
        {
            if (weights[vertex] > 0)
                _candidates.Add(vertex);
            (_promise[vertex], open) = (weights[vertex] * OwnWeight, open + weights[vertex]);
        }

        if (total + open <= worthwhile)
            return 0;
        foreach (var vertex in _candidates)
            Spread(vertex, weights[vertex]);

        while (_candidates.Count > 0)
        {
            var next = _candidates[0];
            foreach (var vertex in _candidates)
                next = _promise[vertex] > _promise[next] ? vertex : next;
            if (total + _promise[next] <= worthwhile)
                return 0;
            members.Add(next);
            total += weights[next];
            KeepNeighboursOf(next, weights);
        }

        return total;
    }

    /// <summary>Takes in any vertex that outweighs the members that it is not joined to, until there is none.</summary>
    public double Exchange(List<int> members, ReadOnlySpan<double> weights, double total)
    {
        Array.Clear(_promise);
        foreach (var member in members)
            Spread(member, weights[member]);
        for (var anchor = 0; anchor < Math.Min(2, members.Count); anchor++)
        {
            foreach (var vertex in graph[members[anchor]])
            {
                if (!(weights[vertex] > 0 && weights[vertex] + _promise[vertex] > total * (1 + 1e-9)))
                    continue;
                total = weights[vertex] + _promise[vertex];
                for (var member = members.Count - 1; member >= 0; member--)
                {
                    if (graph[vertex].BinarySearch(members[member]) >= 0)
                        continue;
                    Spread(members[member], -weights[members[member]]);
                    members.RemoveAt(member);
                }

                members.Add(vertex);
                Spread(vertex, weights[vertex]);
                anchor = -1;
                break;
            }
        }

        return total;
    }

    private void Spread(int vertex, double weight)
    {
        foreach (var neighbour in graph[vertex])
            _promise[neighbour] += weight;
    }

    private void KeepNeighboursOf(int member, ReadOnlySpan<double> weights)
    {
        foreach (var neighbour in graph[member])
            _adjacentTo[neighbour] = member + 1;
        var kept = 0;
        foreach (var vertex in CollectionsMarshal.AsSpan(_candidates))
        {
            if (_adjacentTo[vertex] == member + 1)
                CollectionsMarshal.AsSpan(_candidates)[kept++] = vertex;
            else
                Spread(vertex, -weights[vertex]);
        }

        CollectionsMarshal.SetCount(_candidates, kept);
    }
}
