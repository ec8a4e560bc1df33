using System.Collections.Immutable;
using System.Runtime.InteropServices;
using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>Gives each flow its one path: of those that it may take, the shortest.</summary>
public static class FixedRoutes
{
    /// <summary>A search's unit of work is a look at a link. To settle a node takes as long as this many.</summary>
    public const int StepsPerNode = 25;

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

    /// <summary>1, or infinite on a link that cannot be used.</summary>
    public static double HopsOf(NetworkLink link) => link.Usable ? 1 : double.PositiveInfinity;

    /// <summary>For each flow, the links of its path of least airtime; none if it has no route.</summary>
    public static int[][] Of(Network network, CancellationToken cancelled) =>
        Shortest(network, [.. network.Links.Select(AirtimeOf)], (_, _) =>
        {
            cancelled.ThrowIfCancellationRequested();
            return true;
        });

    /// <summary>
    /// Groups flows so that few searches serve them all: one tree for all downloads from some nodes, and one grown
    /// backwards for all uploads to them. Each flow joins the larger of the two groups that it could.
    /// </summary>
    public static List<FlowTree> Trees(IEnumerable<int> flows, Func<int, NetworkFlow> flowOf)
    {
        Dictionary<object, FlowTree> leaving = [], arriving = [];
        List<(int Flow, FlowTree Down, FlowTree Up)> choices = [];
        foreach (var flow in flows)
        {
            var own = flowOf(flow);
            choices.Add((flow, Offer(leaving, own.Sources, false), Offer(arriving, own.Destinations, true)));
        }

        List<FlowTree> trees = [];
        foreach (var (flow, down, up) in choices)
        {
            var tree = up.Candidates > down.Candidates ? up : down;
            if (tree.Flows.Count == 0)
                trees.Add(tree);
            tree.Flows.Add(flow);
        }

        return trees;

        static FlowTree Offer(Dictionary<object, FlowTree> known, ImmutableArray<int> roots, bool backwards)
        {
            var shared = ImmutableCollectionsMarshal.AsArray(roots)!;
            if (!known.TryGetValue(shared, out var tree))
                known[shared] = tree = new(roots, backwards);
            tree.Candidates++;
            return tree;
        }
    }

    /// <summary>For each flow, its shortest path. Where none is of finite length, it has none or any.</summary>
    /// <param name="goesOn">
    /// Hears after each search how many steps it took, and how many searches are left. Once it says no, the flows of
    /// those get no path.
    /// </param>
    public static int[][] Shortest(Network network, double[] lengths, Func<int, int, bool> goesOn)
    {
        var (search, flows) = (new ShortestPaths(network.Nodes.Length), network.Flows);
        var reversed = network.Graph.Reversed();
        int[][] routes = [.. flows.Select(flow => Given(network, flow, lengths))];
        int[] free = [.. Enumerable.Range(0, flows.Length).Where(f => flows[f].Routable && routes[f].Length == 0)];
        var trees = Trees(free, flow => flows[flow]);
        foreach (var (index, tree) in trees.Index())
        {
            var graph = tree.Backwards ? reversed : network.Graph;
            var wanted = tree.Flows.SelectMany(flow => tree.LeavesOf(flows[flow]));
            search.Grow(graph, tree.Roots.AsSpan(), link => lengths[link], wanted);
            foreach (var flow in tree.Flows)
            {
                var leaves = tree.LeavesOf(flows[flow]);
                var end = leaves is [var only] ? only : leaves.MinBy(node => search[node]);
                routes[flow] = search.IsReached(end) ? search.PathTo(end) : [];
            }

            var steps = search.Settled.Sum(node => StepsPerNode + graph.Outgoing[node].Length);
            if (!goesOn(steps, trees.Count - 1 - index))
                break;
        }

        return routes;
    }

    /// <summary>The shortest path of a flow that is pinned or held to routes; none for any other.</summary>
    public static int[] Given(Network network, NetworkFlow flow, double[] lengths) =>
        !flow.Routes.IsEmpty ? flow.Routes.MinBy(route => route.Sum(link => lengths[link]))!
        : !flow.Routable || flow.Path.IsEmpty ? []
        : [.. flow.Path.Zip(flow.Path.Skip(1), network.Graph.Between).Select(hop => hop.MinBy(l => lengths[l]))];
}
