using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Flows that can be routed as one, because they share their sources or their destinations. The shared nodes are the
/// <i>roots</i>, and each flow's other ends its <i>leaves</i>. Links are seen from the roots: from tail to head.
/// </summary>
/// <param name="reversed">Whether the roots are the destinations.</param>
internal sealed class Commodity(Part part, int[] roots, (int Flow, int[] Leaves)[] flows, bool reversed)
{
    public int[] Roots => roots;

    public (int Flow, int[] Leaves)[] Flows => flows;

    /// <summary>The only links that a pinned flow may use; null when any will do.</summary>
    public HashSet<int>? Corridor { get; private init; }

    public int[] Tail { get; } = reversed ? part.Target : part.Source;

    public int[] Head { get; } = reversed ? part.Source : part.Target;

    /// <summary>For each node, the links whose tail it is.</summary>
    public IndexLists Outward { get; } = reversed ? part.Incoming : part.Outgoing;

    /// <summary>For each node, the links whose head it is.</summary>
    public IndexLists Inward { get; } = reversed ? part.Outgoing : part.Incoming;

    /// <summary>
    /// Each free flow joins the larger of the two groups that it could; each pinned flow stands alone. Flows that are
    /// held to routes are in none.
    /// </summary>
    public static Commodity[] Group(Part part, NetworkFlow[] flows)
    {
        var byFreedom =
            Enumerable.Range(0, flows.Length).Except(part.HeldFlows).ToLookup(flow => flows[flow].Path.IsEmpty);
        var from = byFreedom[true].CountBy(flow => flows[flow].Sources).ToDictionary();
        var to = byFreedom[true].CountBy(flow => flows[flow].Destinations).ToDictionary();
        var free = byFreedom[true]
            .GroupBy(flow => to[flows[flow].Destinations] > from[flows[flow].Sources]
                ? (Roots: flows[flow].Destinations, Reversed: true)
                : (Roots: flows[flow].Sources, Reversed: false))
            .Select(group => new Commodity(
                part,
                part.Nodes(group.Key.Roots),
                [.. group.Select(flow =>
                    (flow, part.Nodes(group.Key.Reversed ? flows[flow].Sources : flows[flow].Destinations)))],
                group.Key.Reversed));
        return [.. free, .. byFreedom[false].Select(flow => Pinned(part, flow, part.Nodes(flows[flow].Path)))];
    }

    /// <summary>The links of a walk from a leaf to a root, in the order that the traffic takes them.</summary>
    public int[] PathOf(List<int> fromLeaf)
    {
        var links = fromLeaf.ToArray();
        if (!reversed)
            Array.Reverse(links);
        return links;
    }

    private static Commodity Pinned(Part part, int flow, int[] nodes)
    {
        var corridor = nodes.Zip(nodes.Skip(1))
            .SelectMany(hop => part.Outgoing[hop.First].ToArray().Where(link => part.Target[link] == hop.Second));
        return new(part, [nodes[0]], [(flow, [nodes[^1]])], reversed: false) { Corridor = [.. corridor] };
    }
}
