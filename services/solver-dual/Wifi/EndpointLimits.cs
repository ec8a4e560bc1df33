using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Wifi;

/// <summary>
/// The one proof that minimum rates cannot be met: a node cannot send or receive that much on any routes.
/// </summary>
internal static class EndpointLimits
{
    public static InfeasibleSolution? Refute(Network network, double utilization)
    {
        var ends = network.Flows.Index().Where(flow => flow.Item is { Routable: true, MinRate: > 0 }).SelectMany(
            flow => new[] { (Nodes: flow.Item.Sources, Links: network.Outgoing),
                (Nodes: flow.Item.Destinations, Links: network.Incoming) },
            (flow, end) => (End: end, Flow: new FlowIndex(flow.Index)));
        return ends.GroupBy(end => end.End, end => end.Flow).Select(flows =>
        {
            var (nodes, linksOf) = flows.Key;
            var links = nodes.Select(node => linksOf[node].ToArray().Select(link => new LinkIndex(link)).ToArray())
                .ToArray();
            var most = nodes.Zip(links).Sum(node => MostMbps(network, node.First, node.Second));
            return (Flows: flows, Links: links, Share: utilization * most / flows.Sum(flow => network[flow].MinRate));
        })
        .Where(cut => cut.Share < 1 - Objective.MinRateTolerance).OrderBy(cut => cut.Share)
        .Select(cut => new InfeasibleSolution(
            network, [.. cut.Flows], [.. cut.Links.SelectMany(own => own).OrderBy(link => link.Value)], cut.Share))
        .FirstOrDefault();
    }

    /// <summary>All wires at once, and the fastest radio link on each radio.</summary>
    private static double MostMbps(Network network, int node, LinkIndex[] links) =>
        links.Where(link => network[link].Wired).Sum(link => network[link].Capacity)
        + links.Where(link => !network[link].Wired).Select(link => network[link].Capacity).OrderDescending()
            .Take(Math.Min(network.Nodes[node].Radios, network.Channels)).Sum();
}
