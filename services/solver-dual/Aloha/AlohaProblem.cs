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
        Blockers = FindBlockers(network, reach);
    }

    public Network Network { get; }

    public Reach Reach { get; }

    /// <summary>The network's flows that have a route. Everything here numbers flows by their place in this.</summary>
    public int[] Flows { get; }

    /// <summary>Each flow's weight, alpha and limits, and the utility of rates.</summary>
    public AlphaFairness Objective { get; }

    /// <summary>Built on first use: it has up to commodities × links arcs, and fixed routes need none.</summary>
    public CommodityGraph Graph => _graph.Value;

    /// <summary>For each link, the nodes whose sending destroys its packet; none for a wire.</summary>
    public IndexLists Blockers { get; }

    /// <summary>For each node, the probability that it sends.</summary>
    public double[] Sending(ReadOnlySpan<double> access)
    {
        var sending = new double[Network.Nodes.Length];
        for (var link = 0; link < access.Length; link++)
            sending[Network.Links[link].Source] += access[link];
        return sending;
    }

    /// <summary>The probability that all of a link's blockers are silent.</summary>
    public double Success(int link, ReadOnlySpan<double> sending)
    {
        var success = 1.0;
        foreach (var node in Blockers[link])
            success *= Math.Max(0, 1 - sending[node]);
        return success;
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

    private static IndexLists FindBlockers(Network network, Reach reach)
    {
        var sendersOfSet = new int[reach.Links.Count][];
        for (var set = 0; set < sendersOfSet.Length; set++)
            sendersOfSet[set] = [.. SendersOf(reach.Links[set]).Distinct()];
        int[][] heardAt = [.. Enumerable.Range(0, network.Nodes.Length).Select(node =>
            reach.SetsReaching[node].ToArray().SelectMany(set => sendersOfSet[set]).Append(node).Distinct().ToArray())];
        return IndexLists.From([.. network.Links.Select((link, index) => link.Wired
            ? []
            : heardAt[link.Target].Union(SendersOf(reach.MeasuredConflicts[index]))
                .Where(node => node != link.Source).Order().ToArray())]);

        int[] SendersOf(ReadOnlySpan<int> links) =>
            Array.ConvertAll(links.ToArray(), link => network.Links[link].Source);
    }
}
