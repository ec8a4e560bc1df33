using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// A network under slotted Aloha. A radio link that is tried with probability p delivers capacity × p × Π (1 − P) over
/// its blockers, where P is the sum of p over a node's links. A wire has its whole capacity.
/// </summary>
internal sealed class AlohaProblem
{
    private readonly Lazy<CommodityGraph> _graph;

    /// <exception cref="InvalidInputException">The network is not one for <c>aloha</c>.</exception>
    public AlohaProblem(Network network, Reach reach)
    {
        Check(network);
        (Network, Reach) = (network, reach);
        Flows = [.. Enumerable.Range(0, network.Flows.Length).Where(flow => network.Flows[flow].Routable)];
        Objective = new([.. Flows.Select(flow => FlowUtility.Of(network.Flows[flow], double.MaxValue))]);
        _graph = new(() => new(network, Flows));
        Blockers = new(network, reach);
    }

    public Network Network { get; }

    public Reach Reach { get; }

    /// <summary>The network's flows that have a route. Everything here numbers flows by their place in this.</summary>
    public int[] Flows { get; }

    /// <summary>Each flow's weight, alpha and limits, and the utility of rates.</summary>
    public AlphaFairness Objective { get; }

    /// <summary>Built on first use: it has up to commodities × links arcs, and only agents need it.</summary>
    public CommodityGraph Graph => _graph.Value;

    public Blockers Blockers { get; }

    /// <summary>For each flow here, its one path, in an array of its own.</summary>
    public PathFlow[][] PathsOn(FirstRoutes routes) =>
        [.. Flows.Select(flow => new[] { new PathFlow([.. routes.Paths[flow]], 1) })];

    /// <summary>For each node, the probability that it sends.</summary>
    public double[] Sending(ReadOnlySpan<double> access)
    {
        var sending = new double[Network.Nodes.Length];
        for (var link = 0; link < access.Length; link++)
            sending[Network.Links[link].Source] += access[link];
        return sending;
    }

    private static void Check(Network network)
    {
        var faults = new Faults();
        if (network.MaxMin)
            faults.Top.Add("fairness.maxMin", "aloha does not take max-min fairness; a large alpha comes close");
        if (network.Channels > 1)
            faults.Top.Add("channels", $"aloha takes one channel, not {network.Channels}");
        if (!network.MaxMin && network.Flows.Where(flow => flow.Alpha < 1).ToArray() is [_, ..] low)
        {
            faults.Top.Add(
                "fairness.alpha",
                $"must be 1 or more for aloha, but is less for {Wording.Some("flow", [.. low.Select(f => f.Id)])}");
        }

        faults.ThrowIfAny();
    }
}
