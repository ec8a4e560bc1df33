using System.Collections.Immutable;
using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// A piece of a network that can be planned by itself, with its nodes, links and flows numbered anew.
/// </summary>
internal sealed class Part
{
    private readonly NetworkLink[] _links;
    private readonly Dictionary<int, int> _nodes = [];

    public Part(Network network, int[] links, int[] flows, ConflictGraph conflicts)
    {
        (NetworkLinks, NetworkFlows, Conflicts, Channels) = (links, flows, conflicts, network.Channels);
        _links = Array.ConvertAll(links, link => network.Links[link]);
        Source = Array.ConvertAll(_links, link => Number(link.Source));
        Target = Array.ConvertAll(_links, link => Number(link.Target));
        Capacity = Array.ConvertAll(_links, link => link.Capacity);
        Wired = Array.ConvertAll(_links, link => link.Wired);
        Radios = [.. _nodes.Keys.Select(node => Math.Min(network.Nodes[node].Radios, Channels))];
        Outgoing = IndexLists.Group(NodeCount, LinkCount, link => Source[link]);
        Incoming = IndexLists.Group(NodeCount, LinkCount, link => Target[link]);
        Modes = new(this);

        NetworkFlow[] own = [.. flows.Select(flow => network.Flows[flow])];
        Commodities = Commodity.Group(this, own);
        Claims = new Claim[flows.Length];
        foreach (var commodity in Commodities)
        {
            foreach (var (flow, leaves) in commodity.Flows)
                Claims[flow] = Claim.Of(own[flow], leaves.Sum(leaf => TotalCapacity(commodity.Inward[leaf])));
        }
    }

    /// <summary>For each link of the part, its index in the network.</summary>
    public int[] NetworkLinks { get; }

    /// <summary>For each flow of the part, its index in the network.</summary>
    public int[] NetworkFlows { get; }

    public int NodeCount => _nodes.Count;

    public int LinkCount => _links.Length;

    public int FlowCount => NetworkFlows.Length;

    public int Channels { get; }

    public int[] Source { get; }

    public int[] Target { get; }

    /// <summary>Mbit/s on each link's best channel.</summary>
    public double[] Capacity { get; }

    public bool[] Wired { get; }

    /// <summary>For each node, the radios that it can use: no more than there are channels.</summary>
    public int[] Radios { get; }

    public IndexLists Outgoing { get; }

    public IndexLists Incoming { get; }

    public ConflictGraph Conflicts { get; }

    public Modes Modes { get; }

    public Commodity[] Commodities { get; }

    public Claim[] Claims { get; }

    public double CapacityOn(int link, int channel) => _links[link].CapacityOn(channel);

    /// <summary>The part's numbers for those of some nodes of the network that it has.</summary>
    public int[] Nodes(ImmutableArray<int> networkNodes) =>
        [.. networkNodes.Where(_nodes.ContainsKey).Select(node => _nodes[node])];

    private int Number(int networkNode) =>
        _nodes.TryAdd(networkNode, _nodes.Count) ? _nodes.Count - 1 : _nodes[networkNode];

    private double TotalCapacity(ReadOnlySpan<int> links)
    {
        double total = 0;
        foreach (var link in links)
            total += Capacity[link];
        return total;
    }
}
