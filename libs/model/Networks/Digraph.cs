using Mesh.Numerics;

namespace Mesh.Model;

/// <summary>A directed graph whose nodes and arcs are numbered from 0.</summary>
/// <param name="Tail">For each arc, the node that it leaves.</param>
/// <param name="Head">For each arc, the node that it enters.</param>
/// <param name="Outgoing">For each node, the arcs that leave it.</param>
/// <param name="Incoming">For each node, the arcs that enter it.</param>
/// <param name="IsReversed">Whether arcs point against the traffic.</param>
public sealed record Digraph(int[] Tail, int[] Head, IndexLists Outgoing, IndexLists Incoming, bool IsReversed)
{
    public int NodeCount => Outgoing.Count;

    /// <summary>For each node, whether paths may only start or end there; null if no node is such.</summary>
    private bool[]? Closed { get; init; }

    /// <param name="relays">Whether paths may pass through a node. Default: through all.</param>
    public static Digraph Of(int nodes, int[] tail, int[] head, Func<int, bool>? relays = null)
    {
        bool[] closed = relays is null ? [] : [.. Enumerable.Range(0, nodes).Select(node => !relays(node))];
        return new(
            tail, head, IndexLists.Group(nodes, tail.Length, arc => tail[arc]),
            IndexLists.Group(nodes, head.Length, arc => head[arc]), IsReversed: false)
        {
            Closed = closed.Contains(true) ? closed : null,
        };
    }

    public Digraph Reversed() => new(Head, Tail, Incoming, Outgoing, !IsReversed) { Closed = Closed };

    /// <summary>Whether paths may pass through a node.</summary>
    public bool Relays(int node) => Closed?[node] != true;

    /// <summary>The arcs from one node to another; more than one where links are parallel.</summary>
    public List<int> Between(int tail, int head)
    {
        List<int> arcs = [];
        foreach (var arc in Outgoing[tail])
        {
            if (Head[arc] == head)
                arcs.Add(arc);
        }

        return arcs;
    }

    /// <summary>For each node, the least node that arcs join it to, whichever way they point.</summary>
    public int[] Components()
    {
        var sets = new DisjointSets(NodeCount);
        foreach (var (tail, head) in Tail.Zip(Head))
            sets.Join(tail, head);
        return [.. Enumerable.Range(0, NodeCount).Select(sets.Find)];
    }

    /// <summary>Breadth-first search: the nodes that open arcs lead to from some roots, the roots first.</summary>
    public List<int> Reachable(IEnumerable<int> roots, Func<int, bool> isOpen)
    {
        HashSet<int> seen = [];
        List<int> reached = [.. roots.Where(seen.Add)];
        for (int next = 0, rootCount = reached.Count; next < reached.Count; next++)
        {
            foreach (var arc in next < rootCount || Relays(reached[next]) ? Outgoing[reached[next]] : [])
            {
                if (isOpen(arc) && seen.Add(Head[arc]))
                    reached.Add(Head[arc]);
            }
        }

        return reached;
    }
}
