using System.Collections.Immutable;

namespace Mesh.Model;

/// <summary>Finds out which flows have a route at all.</summary>
internal static class Routability
{
    public static ImmutableArray<NetworkFlow> Mark(Network network, List<NetworkFlow> flows)
    {
        var marked = flows.ToArray();
        var searchThatFound = new int[network.Nodes.Length];
        var pending = new Stack<int>();
        var search = 0;
        foreach (var group in Enumerable.Range(0, flows.Count).GroupBy(flow => flows[flow].Sources))
        {
            search++;
            if (group.Any(flow => flows[flow].Path.IsEmpty))
                Flood(network, group.Key, searchThatFound, search, pending);
            foreach (var index in group)
            {
                var flow = flows[index];
                marked[index] = flow with
                {
                    Routable = flow.Path.IsEmpty
                        ? flow.Destinations.Any(node => searchThatFound[node] == search)
                        : IsOpen(network, flow.Path),
                };
            }
        }

        return [.. marked];
    }

    private static void Flood(Network network, ImmutableArray<int> sources, int[] marks, int mark, Stack<int> pending)
    {
        foreach (var source in sources)
        {
            marks[source] = mark;
            pending.Push(source);
        }

        while (pending.TryPop(out var node))
        {
            foreach (var index in network.Outgoing[node])
            {
                var link = network.Links[index];
                if (link.Usable && marks[link.Target] != mark)
                {
                    marks[link.Target] = mark;
                    pending.Push(link.Target);
                }
            }
        }
    }

    private static bool IsOpen(Network network, ImmutableArray<int> path)
    {
        for (var hop = 1; hop < path.Length; hop++)
        {
            var open = false;
            foreach (var link in network.Outgoing[path[hop - 1]])
                open |= network.Links[link].Target == path[hop] && network.Links[link].Usable;
            if (!open)
                return false;
        }

        return true;
    }
}
