using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Hosting.Mirroring;

/// <summary>The reach that both ends of a mirror have, from which the next one is told as a difference.</summary>
public sealed record MirroredReach(Network Network, Reach Reach)
{
    /// <summary>Its sets, with only the links whose reach is not what it was.</summary>
    public IEnumerable<ReachSet> ChangesFrom(MirroredReach? last) =>
        from link in Enumerable.Range(0, Network.Links.Length)
        where last is null ? Reach.SetOf(link) >= 0
            : !Reach.Of(link).SequenceEqual(last.NodesOf(last.SetOf(Network.Links[link])))
        group link by Reach.SetOf(link) into changed
        select new ReachSet { Links = { changed }, Nodes = { NodesOf(changed.Key).ToArray() } };

    /// <summary>The next reach, with its sets in the order in which the interference service finds them.</summary>
    public Reach With(Network network, IEnumerable<ReachSet> changes)
    {
        var distinct = new OrderedDictionary<int[], ReachSet>(SequenceComparer.Instance);
        var (sent, kept) = (new ReachSet?[network.Links.Length], new ReachSet?[1 + Reach.Nodes.Count]);
        foreach (var set in changes)
        {
            var shared = Share([.. set.Nodes]);
            foreach (var link in set.Links)
                sent[link] = shared;
        }

        for (var link = 0; link < sent.Length; link++)
        {
            var old = SetOf(network.Links[link]);
            (sent[link] ?? (kept[1 + old] ??= Share([.. NodesOf(old)]))).Links.Add(link);
        }

        return new(network, [.. distinct.Values.Where(set => set.Nodes.Count > 0).OrderBy(set => set.Links[0])]);

        ReachSet Share(int[] nodes) =>
            distinct.TryGetValue(nodes, out var same) ? same : distinct[nodes] = new() { Nodes = { nodes } };
    }

    private int SetOf(NetworkLink link) =>
        Network.LinkPositions.TryGetValue(link.Id, out var position) ? Reach.SetOf(position) : -1;

    private ReadOnlySpan<int> NodesOf(int set) => set < 0 ? [] : Reach.Nodes[set];
}
