using Mesh.V1;

namespace Mesh.Client;

/// <summary>
/// A flow keeps a pin that breaks, but cannot be added with one. So a resume puts up the nodes and links that such a
/// path may lack, adds the flow, and takes them down again.
/// </summary>
internal static class PinScaffold
{
    /// <param name="intact">The ids of the flows that need no help.</param>
    /// <param name="nodes">Those of the network, by id. The ends of every flow are among them.</param>
    public static IEnumerable<Change> AddFlows(List<Flow> flows, HashSet<string> intact, Dictionary<string, Node> nodes)
    {
        flows = flows.ConvertAll(flow => CanBeRelayed(flow, nodes) ? flow : Unpinned(flow));
        var paths = flows.Where(flow => !intact.Contains(flow.Id)).Select(flow => flow.Path).ToList();

        // Some models want a radio at every node, and a neighbour's will do.
        List<Node> props = [.. paths.SelectMany(path => path.Where(id => !nodes.ContainsKey(id))
            .Select(id => new Node { Id = id, Radio = nodes[path[0]].Radio })).DistinctBy(node => node.Id)];
        List<Link> wires = [.. paths.SelectMany(path => path.Zip(path.Skip(1))).Distinct().Select(hop => new Link
        {
            Id = $"{Guid.NewGuid():N}",
            Source = hop.First,
            Target = hop.Second,
            Wired = true,
            CapacityMbps = 1,
        })];
        return
        [
            .. props.Select(node => new Change { AddNode = node }),
            .. wires.Select(link => new Change { AddLink = link }),
            .. flows.Select(flow => new Change { AddFlow = flow }),
            .. wires.Select(link => new Change { RemoveLink = link.Id }).Reverse(),
            .. props.Select(node => new Change { RemoveNode = node.Id }),
        ];
    }

    /// <summary>False if a node on its path has been replaced by one that does not relay.</summary>
    private static bool CanBeRelayed(Flow flow, Dictionary<string, Node> nodes) =>
        !flow.Path.Skip(1).SkipLast(1).Any(id => nodes.GetValueOrDefault(id) is { NoRelay: true });

    private static Flow Unpinned(Flow pinned)
    {
        var flow = pinned.Clone();
        if (flow.Sources.Count == 0)
            flow.Sources.Add(flow.Path[0]);
        if (flow.Destinations.Count == 0)
            flow.Destinations.Add(flow.Path[^1]);
        flow.Path.Clear();
        return flow;
    }
}
