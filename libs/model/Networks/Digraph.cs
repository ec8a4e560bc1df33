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

    public static Digraph Of(int nodes, int[] tail, int[] head) => new(
        tail, head, IndexLists.Group(nodes, tail.Length, arc => tail[arc]),
        IndexLists.Group(nodes, head.Length, arc => head[arc]), IsReversed: false);

    public Digraph Reversed() => new(Head, Tail, Incoming, Outgoing, !IsReversed);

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
        for (var next = 0; next < reached.Count; next++)
        {
            foreach (var arc in Outgoing[reached[next]])
            {
                if (isOpen(arc) && seen.Add(Head[arc]))
                    reached.Add(Head[arc]);
            }
        }

        return reached;
    }
}
