using System.Collections.Immutable;
using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>Gives each flow its one path: of those that it may take, the shortest.</summary>
public static class FixedRoutes
{
    /// <summary>A free link is on the first channel that it can use.</summary>
    public static int ChannelOf(NetworkLink link)
    {
        var channel = link.PinnedChannel ?? 0;
        while (link.Usable && link.CapacityOn(channel) == 0)
            channel++;
        return channel;
    }

    /// <summary>The share of all time that one Mbit/s takes; infinite on a link that cannot be used.</summary>
    public static double AirtimeOf(NetworkLink link) => 1 / link.CapacityOn(ChannelOf(link));

    /// <summary>For each flow, the links of its path of least airtime; none if it has no route.</summary>
    public static int[][] Of(Network network, CancellationToken cancelled) =>
        Shortest(network, [.. network.Links.Select(AirtimeOf)], cancelled);

    /// <summary>For each flow, the links of its path of fewest hops; none if it has no route.</summary>
    public static int[][] OfFewestHops(Network network, CancellationToken cancelled) =>
        Shortest(network, [.. network.Links.Select(link => link.Usable ? 1 : double.PositiveInfinity)], cancelled);

    /// <summary>
    /// Groups flows so that few searches serve them all: one tree for all downloads from some nodes, and one grown
    /// backwards for all uploads to them. Each flow joins the larger of the two groups that it could.
    /// </summary>
    public static ILookup<(ImmutableArray<int> Roots, bool Backwards), int> Trees(
        IEnumerable<int> flows, Func<int, NetworkFlow> flowOf)
    {
        var leaving = flows.CountBy(flow => flowOf(flow).Sources).ToDictionary();
        var arriving = flows.CountBy(flow => flowOf(flow).Destinations).ToDictionary();
        return flows.ToLookup(flow => arriving[flowOf(flow).Destinations] > leaving[flowOf(flow).Sources]
            ? (flowOf(flow).Destinations, true)
            : (flowOf(flow).Sources, false));
    }

    /// <summary>For each flow, its shortest path. Where none is of finite length, it has none or any.</summary>
    public static int[][] Shortest(Network network, double[] lengths, CancellationToken cancelled)
    {
        var (search, flows) = (new ShortestPaths(network.Nodes.Length), network.Flows);
        int[][] routes = [.. flows.Select(Given)];
        int[] free = [.. Enumerable.Range(0, flows.Length).Where(f => flows[f].Routable && routes[f].Length == 0)];
        foreach (var tree in Trees(free, flow => flows[flow]))
        {
            cancelled.ThrowIfCancellationRequested();
            var (roots, backwards) = tree.Key;
            var byEnds = tree.ToLookup(flow => backwards ? flows[flow].Sources : flows[flow].Destinations);
            var graph = backwards ? network.Graph.Reversed() : network.Graph;
            search.Grow(graph, roots.AsSpan(), link => lengths[link], byEnds.SelectMany(group => group.Key));
            foreach (var group in byEnds)
            {
                var end = group.Key.MinBy(node => search[node]);
                var route = search.IsReached(end) ? search.PathTo(end) : [];
                foreach (var flow in group)
                    routes[flow] = route;
            }
        }

        return routes;

        int[] Given(NetworkFlow flow) =>
            !flow.Routes.IsEmpty ? flow.Routes.MinBy(route => route.Sum(link => lengths[link]))!
            : !flow.Routable || flow.Path.IsEmpty ? []
            : [.. flow.Path.Zip(flow.Path.Skip(1), network.Graph.Between).Select(hop => hop.MinBy(l => lengths[l]))];
    }
}
