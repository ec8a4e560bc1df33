using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Hosting.Mirroring;

/// <summary>Tells a reach by how it differs from the last one that both ends of a mirror have.</summary>
public static class ReachEdit
{
    /// <summary>The sets as they are now, with only the links whose reach is not what it was.</summary>
    public static IEnumerable<ReachSet> Between(Surroundings? last, Surroundings now)
    {
        var oldSets = OldSets(last, now.Network);
        return from link in Enumerable.Range(0, oldSets.Length)
               where !now.Reach.Of(link).SequenceEqual(NodesOf(last, oldSets[link]))
               group link by now.Reach.SetOf(link) into changed
               select new ReachSet { Links = { changed }, Nodes = { NodesOf(now, changed.Key).ToArray() } };
    }

    /// <summary>The whole reach, with its sets in the order in which the interference service finds them.</summary>
    public static Reach Apply(Surroundings? last, Network network, IReadOnlyList<ReachSet> changes)
    {
        if (last is null)
            return new(network, changes);
        var (oldSets, sent) = (OldSets(last, network), new int[]?[network.Links.Length]);
        foreach (var set in changes)
        {
            int[] nodes = [.. set.Nodes];
            foreach (var link in set.Links)
                sent[link] = nodes;
        }

        var numbers = new OrderedDictionary<int[], int>(SequenceComparer.Instance);
        var renumbered = new int?[last.Reach.Nodes.Count];
        var sets = new int[sent.Length];
        for (var link = 0; link < sets.Length; link++)
        {
            sets[link] = sent[link] is { } nodes ? Number(nodes)
                : oldSets[link] is >= 0 and var old ? renumbered[old] ??= Number([.. last.Reach.Nodes[old]])
                : -1;
        }

        var links = IndexLists.Group(numbers.Count, sets.Length, link => sets[link]);
        return new(network, IndexLists.From([.. numbers.Keys]), links);

        int Number(int[] nodes) =>
            nodes.Length == 0 ? -1 : numbers.TryAdd(nodes, numbers.Count) ? numbers.Count - 1 : numbers[nodes];
    }

    private static int[] OldSets(Surroundings? last, Network network) => last is null
        ? [.. Enumerable.Repeat(-1, network.Links.Length)]
        : Array.ConvertAll(network.PositionsIn(last.Network), old => old < 0 ? -1 : last.Reach.SetOf(old));

    private static ReadOnlySpan<int> NodesOf(Surroundings? known, int set) => set < 0 ? [] : known!.Reach.Nodes[set];
}
