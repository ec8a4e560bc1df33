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

    /// <summary>The paths that are built to refute minimum rates may be this long, or as long as a message.</summary>
    private const int RefutingBytes = 256 << 20;

    /// <summary>Flows that are chosen to fit take this share of a message, as their paths may be longer.</summary>
    private const double ChosenShare = 0.25;

    /// <summary>Call it once it is certain that the answer gives a path to each flow that has a route.</summary>
    /// <exception cref="InvalidInputException">The paths alone are past the limit on a message.</exception>
    public static void Require(Network network) => RequireOrRefute(network, _ => null);

    /// <summary>
    /// Where no plan fits, one answer is left: that the minimum rates cannot be met. Some of the flows are enough to
    /// prove that, so it is tried on as many as can be afforded, those first that ask the most for their length.
    /// </summary>
    /// <param name="refute">Tries it on some flows, given in that order.</param>
    /// <param name="mayGoEmpty">The flows that a plan may leave without a path. Default: none.</param>
    /// <returns>Null if a plan may fit.</returns>
    /// <exception cref="InvalidInputException">No plan fits, and the minimum rates were not refuted.</exception>
    public static InfeasibleSolution? RequireOrRefute(
        Network network, Func<int[], InfeasibleSolution?> refute, Func<NetworkFlow, bool>? mayGoEmpty = null)
    {
        var (flows, limit) = (network.Flows, network.Limits.MaxMessageBytes);
        if (SurelyFits(network))
            return null;

        var bytes = LeastBytesOfFlows(network, mayGoEmpty);
        var (total, room) = ((long)bytes.Sum(), (double)Math.Max(RefutingBytes, limit));
        int[] asking = total <= limit ? [] : [.. Enumerable.Range(0, flows.Length)
            .Where(flow => flows[flow] is { Routable: true, MinRate: > 0 })
            .OrderBy(flow => bytes[flow] / flows[flow].MinRate)
            .TakeWhile(flow => (room -= bytes[flow]) >= 0)];
        if (asking.Length > 0 && refute(asking) is { } infeasible)
            return infeasible;
        Limits.Enforce(
            total, limit, "flows", "bytes in a message, for the hops of the plan's paths alone",
            nameof(Limits.MaxMessageBytes));
        return null;
    }

    /// <summary>Where the paths of all flows do not fit, as many as do: first those that may not go empty.</summary>
    /// <returns>Null if all may fit.</returns>
    public static int[]? FlowsThatFit(Network network, Func<NetworkFlow, bool> mayGoEmpty)
    {
        var (flows, limit) = (network.Flows, network.Limits.MaxMessageBytes);
        if (!flows.Any(mayGoEmpty) || SurelyFits(network))
            return null;
        var (bytes, room) = (LeastBytesOfFlows(network, null), ChosenShare * limit);
        return bytes.Sum() <= limit ? null : [.. Enumerable.Range(0, flows.Length)
            .OrderBy(flow => (mayGoEmpty(flows[flow]), bytes[flow] / flows[flow].Weight))
            .TakeWhile((flow, rank) => (room -= bytes[flow]) >= 0 || rank == 0 || !mayGoEmpty(flows[flow]))];
    }

    /// <summary>No choice of a path for each flow that has a route is written in fewer bytes.</summary>
    public static long LeastBytes(Network network, Func<NetworkFlow, bool>? mayGoEmpty = null) =>
        (long)LeastBytesOfFlows(network, mayGoEmpty).Sum();

    /// <summary>The bytes that some hops take in a message.</summary>
    public static long BytesOf(Network network, IEnumerable<LinkIndex[]> paths)
    {
        int[] bytes = [.. network.Links.Select(BytesOf)];
        return paths.Sum(path => path.Sum(link => (long)bytes[link.Value]));
    }

    private static bool SurelyFits(Network network) => (double)network.Flows.Length * network.Nodes.Length
        * network.Links.Select(BytesOf).DefaultIfEmpty().Max() <= network.Limits.MaxMessageBytes;

    private static double[] LeastBytesOfFlows(Network network, Func<NetworkFlow, bool>? mayGoEmpty)
    {
        var flows = network.Flows;
        double[] bytes = [.. network.Links.Select(link => link.Usable ? BytesOf(link) : double.PositiveInfinity)];
        int[] served = [.. Enumerable.Range(0, flows.Length)
            .Where(flow => flows[flow].Routable && mayGoEmpty?.Invoke(flows[flow]) != true)];
        var trees = FixedRoutes.Trees(served, flow => flows[flow]);
        trees.Sort((one, other) => other.Flows.Count - one.Flows.Count);
        var (search, least) = (new ShortestPaths(network.Nodes.Length), new double[flows.Length]);
        foreach (var tree in trees.Take(ExactTrees))
        {
            var graph = tree.Backwards ? network.Graph.Reversed() : network.Graph;
            search.Grow(
                graph, tree.Roots.AsSpan(), link => bytes[link],
                tree.Flows.SelectMany(flow => tree.LeavesOf(flows[flow])));
            foreach (var flow in tree.Flows)
                least[flow] = tree.LeavesOf(flows[flow]).Min(node => search[node]);
        }

        if (trees.Skip(ExactTrees).SelectMany(tree => tree.Flows).ToList() is [_, ..] rest)
        {
            var landmarks =
                new Landmarks(network.Graph, bytes, [.. rest.Select(flow => flows[flow].Sources[0]).Distinct()]);
            foreach (var flow in rest)
                least[flow] = flows[flow].Sources.Min(landmarks.Toward(flows[flow].Destinations));
        }

        return least;
    }

    /// <summary>A hop is a tag of one byte and the link's id.</summary>
    private static int BytesOf(NetworkLink link) => 1 + CodedOutputStream.ComputeStringSize(link.Id);
}
