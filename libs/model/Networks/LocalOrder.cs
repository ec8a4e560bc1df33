namespace Mesh.Model;

/// <summary>Orders links so that those near each other in the network are near each other in the list.</summary>
public static class LocalOrder
{
    /// <summary>All links, by source, with the nodes in breadth-first order.</summary>
    public static List<int> Links(Network network)
    {
        var links = new List<int>(network.Links.Length);
        var seen = new bool[network.Nodes.Length];
        var pending = new Queue<int>();
        for (var start = 0; start < seen.Length; start++)
        {
            Visit(start);
            while (pending.TryDequeue(out var node))
            {
                links.AddRange(network.Outgoing[node]);
                foreach (var link in network.Outgoing[node])
                    Visit(network.Links[link].Target);
                foreach (var link in network.Incoming[node])
                    Visit(network.Links[link].Source);
            }
        }

        return links;

        void Visit(int node)
        {
            if (!seen[node])
                pending.Enqueue(node);
            seen[node] = true;
        }
    }
}
