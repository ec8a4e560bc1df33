using Mesh.Model;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>A part of a larger graph, numbered from 0.</summary>
/// <param name="Labels">Each vertex's number in the larger graph.</param>
internal sealed record WeightedGraph(IndexLists Neighbours, double[] Weights, int[] Labels)
{
    public int Count => Weights.Length;

    /// <summary>Each of the vertices in turn, unless a neighbour was taken.</summary>
    public List<int> TakeGreedily(IEnumerable<int> vertices)
    {
        var (set, blocked) = (new List<int>(), new bool[Count]);
        foreach (var vertex in vertices.Where(vertex => !blocked[vertex]))
        {
            set.Add(vertex);
            foreach (var neighbour in Neighbours[vertex])
                blocked[neighbour] = true;
        }

        return set;
    }

    /// <summary>The connected parts among the open vertices, smallest first, each ascending.</summary>
    public List<int[]> Components(bool[] open)
    {
        var (parts, part, unseen) = (new List<int[]>(), new List<int>(), open.ToArray());
        for (var root = 0; root < Count; root++)
        {
            if (!unseen[root])
                continue;
            part.Clear();
            part.Add(root);
            unseen[root] = false;
            for (var next = 0; next < part.Count; next++)
            {
                foreach (var neighbour in Neighbours[part[next]])
                {
                    if (unseen[neighbour])
                        part.Add(neighbour);
                    unseen[neighbour] = false;
                }
            }

            part.Sort();
            parts.Add([.. part]);
        }

        return [.. parts.OrderBy(vertices => vertices.Length)];
    }

    /// <summary>
    /// A bound in time linear in the edges: each vertex, lightest first, pays what is left of its weight for a clique
    /// around it, and that much is taken off every member. An independent set meets a clique at most once.
    /// </summary>
    public double GreedyCoverBound()
    {
        var order = Enumerable.Range(0, Count).ToArray();
        Array.Sort(Weights.ToArray(), order);
        var left = Weights.ToArray();
        var clique = new List<int>();
        var bound = 0.0;
        foreach (var vertex in order.Where(vertex => left[vertex] > 0))
        {
            var price = left[vertex];
            clique.Clear();
            foreach (var neighbour in Neighbours[vertex])
            {
                if (left[neighbour] > 0 && IsJoinedToAll(neighbour, clique))
                    clique.Add(neighbour);
            }

            foreach (var member in clique)
                left[member] -= price;
            left[vertex] = 0;
            bound += price;
        }

        return bound;
    }

    private bool IsJoinedToAll(int vertex, List<int> others)
    {
        // A cap on the clique keeps the work linear.
        if (others.Count >= 64)
            return false;
        foreach (var other in others)
        {
            if (Neighbours[other].BinarySearch(vertex) < 0)
                return false;
        }

        return true;
    }
}
