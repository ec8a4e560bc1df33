using System.Runtime.InteropServices;
using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>Finds cliques that are heavy with airtime among some links.</summary>
/// <param name="links">Ascending. Airtimes are given, and seeds and members named, by position in this list.</param>
internal sealed class CliqueSearch(ConflictGraph conflicts, int[] links)
{
    private readonly IndexLists _neighbours = conflicts.Among(links);
    private readonly double[] _promise = new double[links.Length];
    private readonly int[] _adjacentTo = new int[links.Length];
    private readonly List<int> _candidates = [];

    public int Degree(int seed) => _neighbours[seed].Length;

    /// <summary>
    /// Greedily, from a seed: the next member is the one that keeps the most airtime within reach. Gives up, with an
    /// airtime of 0, as soon as the clique cannot be heavier than <paramref name="worthwhile"/>.
    /// </summary>
    public double Grow(int seed, ReadOnlySpan<double> airtime, double worthwhile, List<int> members)
    {
        members.Clear();
        members.Add(seed);
        _candidates.Clear();
        double total = airtime[seed], open = 0;
        foreach (var link in _neighbours[seed])
        {
            if (airtime[link] > 0)
                _candidates.Add(link);
            (_promise[link], open) = (airtime[link] * 1.5, open + airtime[link]);
        }

        if (total + open <= worthwhile)
            return 0;
        foreach (var link in _candidates)
            Spread(link, airtime[link]);

        while (_candidates.Count > 0)
        {
            var next = _candidates[0];
            foreach (var link in _candidates)
                next = _promise[link] > _promise[next] ? link : next;
            if (total + _promise[next] <= worthwhile)
                return 0;
            members.Add(next);
            total += airtime[next];
            KeepNeighboursOf(next, airtime);
        }

        return total;
    }

    /// <summary>
    /// Takes in any link that outweighs the members that it does not conflict with, until there is none.
    /// </summary>
    public double Exchange(List<int> members, ReadOnlySpan<double> airtime, double total)
    {
        Array.Clear(_promise);
        foreach (var member in members)
            Spread(member, airtime[member]);
        for (var anchor = 0; anchor < Math.Min(2, members.Count); anchor++)
        {
            foreach (var link in _neighbours[members[anchor]])
            {
                if (!(airtime[link] > 0 && airtime[link] + _promise[link] > total * (1 + 1e-9)))
                    continue;
                total = airtime[link] + _promise[link];
                for (var member = members.Count - 1; member >= 0; member--)
                {
                    if (_neighbours[link].BinarySearch(members[member]) >= 0)
                        continue;
                    Spread(members[member], -airtime[members[member]]);
                    members.RemoveAt(member);
                }

                members.Add(link);
                Spread(link, airtime[link]);
                anchor = -1;
                break;
            }
        }

        return total;
    }

    private void Spread(int link, double airtime)
    {
        foreach (var neighbour in _neighbours[link])
            _promise[neighbour] += airtime;
    }

    private void KeepNeighboursOf(int member, ReadOnlySpan<double> airtime)
    {
        foreach (var neighbour in _neighbours[member])
            _adjacentTo[neighbour] = member + 1;
        var kept = 0;
        foreach (var link in CollectionsMarshal.AsSpan(_candidates))
        {
            if (_adjacentTo[link] == member + 1)
                CollectionsMarshal.AsSpan(_candidates)[kept++] = link;
            else
                Spread(link, -airtime[link]);
        }

        CollectionsMarshal.SetCount(_candidates, kept);
    }
}
