using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Flows that can be routed as one, because they share their sources or their destinations. The shared nodes are the
/// <i>roots</i>, and each flow's other ends its <i>leaves</i>.
/// </summary>
/// <param name="Graph">The part as seen from the roots: reversed, if they are the destinations.</param>
/// <param name="Corridor">The only links that a pinned flow may use; null when any will do.</param>
internal sealed record Commodity(
    Digraph Graph, int[] Roots, (int Flow, int[] Leaves)[] Flows, HashSet<int>? Corridor = null)
{
    /// <summary>Each pinned flow stands alone. Flows that are held to routes are in no commodity.</summary>
    public static Commodity[] Group(Part part, NetworkFlow[] flows)
    {
        var byFreedom =
            Enumerable.Range(0, flows.Length).Except(part.HeldFlows).ToLookup(flow => flows[flow].Path.IsEmpty);
        var free = FixedRoutes.Trees(byFreedom[true], flow => flows[flow]).Select(tree => new Commodity(
            tree.Backwards ? part.Graph.Reversed() : part.Graph,
            part.Nodes(tree.Roots),
            [.. tree.Flows.Select(flow => (flow, part.Nodes(tree.LeavesOf(flows[flow]))))]));
        return [.. free, .. byFreedom[false].Select(flow => Pinned(part.Graph, flow, part.Nodes(flows[flow].Path)))];
    }

    public bool MayUse(int link) =>
        Corridor?.Contains(link) ?? (Graph.Relays(Graph.Tail[link]) || Roots.Contains(Graph.Tail[link]));

    private static Commodity Pinned(Digraph graph, int flow, int[] nodes) => new(
        graph, [nodes[0]], [(flow, [nodes[^1]])], [.. nodes.Zip(nodes.Skip(1), graph.Between).SelectMany(hop => hop)]);
}
