using Google.Protobuf;
using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>
/// A plan spells out every hop of every flow, so it can grow with the square of its scenario. This tells, before any
/// path is built, that it will not fit in a message.
/// </summary>
public static class PlanSize
{
    /// <summary>So many trees of flows are measured exactly, the largest first. The rest are bounded.</summary>
    private const int ExactTrees = 4;

    /// <summary>Call it once it is certain that the answer gives a path to each flow that has a route.</summary>
    /// <param name="mayGoEmpty">The flows of which that is not certain. Default: none.</param>
    /// <exception cref="InvalidInputException">The paths alone are past the limit on a message.</exception>
    public static void Require(Network network, Func<NetworkFlow, bool>? mayGoEmpty = null)
    {
        var limit = network.Limits.MaxMessageBytes;
        var longestHop = network.Links.Select(BytesOf).DefaultIfEmpty().Max();
        if ((double)network.Flows.Length * network.Nodes.Length * longestHop > limit)
        {
            Limits.Enforce(
                LeastBytes(network, mayGoEmpty), limit, "flows",
                "bytes in a message, for the hops of the plan's paths alone", nameof(Limits.MaxMessageBytes));
        }
    }

    /// <summary>No choice of a path for each flow that has a route is written in fewer bytes.</summary>
    public static long LeastBytes(Network network, Func<NetworkFlow, bool>? mayGoEmpty = null)
    {
        var flows = network.Flows;
        double[] bytes = [.. network.Links.Select(link => link.Usable ? BytesOf(link) : double.PositiveInfinity)];
        int[] served = [.. Enumerable.Range(0, flows.Length)
            .Where(flow => flows[flow].Routable && mayGoEmpty?.Invoke(flows[flow]) != true)];
        var trees = FixedRoutes.Trees(served, flow => flows[flow]);
        trees.Sort((one, other) => other.Flows.Count - one.Flows.Count);
        var (search, total) = (new ShortestPaths(network.Nodes.Length), 0.0);
        foreach (var tree in trees.Take(ExactTrees))
        {
            var graph = tree.Backwards ? network.Graph.Reversed() : network.Graph;
            search.Grow(graph, tree.Roots.AsSpan(), link => bytes[link]);
            total += tree.Flows.Sum(flow => tree.LeavesOf(flows[flow]).Min(node => search[node]));
        }

        if (trees.Skip(ExactTrees).SelectMany(tree => tree.Flows, (_, flow) => flows[flow]).ToList() is [_, ..] rest)
        {
            var landmarks = new Landmarks(network.Graph, bytes, [.. rest.Select(flow => flow.Sources[0]).Distinct()]);
            total += rest.Sum(flow => flow.Sources.Min(landmarks.Toward(flow.Destinations)));
        }

        return (long)total;
    }

    /// <summary>A hop is a tag of one byte and the link's id.</summary>
    private static int BytesOf(NetworkLink link) => 1 + CodedOutputStream.ComputeStringSize(link.Id);
}
