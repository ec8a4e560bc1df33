using System.Collections.Immutable;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Simulation;

/// <summary>What happens to a network from outside, checked and indexed: its traffic and its failures.</summary>
internal sealed class Script
{
    private readonly Dictionary<string, int> _nodes, _setNumbers = [];

    public Script(SimulateRequest request, Network network, SimulationSettings settings, Faults faults)
    {
        _nodes = network.Nodes.Index().ToDictionary(node => node.Item.Id, node => node.Index);
        var flows = network.Flows.Index().ToDictionary(flow => flow.Item.Id, flow => flow.Index);
        var known = new Dictionary<ImmutableArray<int>, int>();
        Traffic = new FlowTraffic?[flows.Count];
        Destinations = [.. network.Flows.Select(flow => new List<(int, int)> { (0, Shared(flow.Destinations)) })];
        foreach (var (index, traffic) in request.Traffic.Index())
        {
            var at = faults.In("traffic", index, "");
            if (!flows.TryGetValue(traffic.Flow, out var flow))
            {
                at.Add("flow", $"unknown flow \"{traffic.Flow}\"");
                continue;
            }

            if (Traffic[flow] is not null)
                at.Add("flow", $"flow \"{traffic.Flow}\" is listed twice");
            Traffic[flow] = traffic;
            CheckOffer(traffic, settings, at);
            ReadChanges(traffic, network.Flows[flow], Destinations[flow], at);
        }

        foreach (var (index, failure) in request.Failures.Index())
        {
            var at = faults.In("failures", index, "");
            Failures.Add(((int)at.NotNegative("slot", failure.Slot), Node(failure.Node, "node", at)));
        }

        Failures.Sort();

        int Shared(ImmutableArray<int> set) =>
            known.TryGetValue(set, out var number) ? number : known[set] = Number(set);
    }

    /// <summary>By flow; null is greedy.</summary>
    public FlowTraffic?[] Traffic { get; }

    /// <summary>By flow: from which slot its packets go to which of the <see cref="DestinationSets"/>.</summary>
    public List<(int Slot, int Set)>[] Destinations { get; }

    public List<ImmutableArray<int>> DestinationSets { get; } = [];

    public List<(int Slot, int Node)> Failures { get; } = [];

    private static void CheckOffer(FlowTraffic traffic, SimulationSettings settings, Faults.Scope at)
    {
        const double Most = SimulationSettings.MaxPacketsPerSlot;
        if (traffic.HasRateMbps && at.Positive("rateMbps", traffic.RateMbps) * settings.PacketsPerMbps > Most)
            at.Add("rateMbps", $"is over {Most:N0} packets a slot");
        if (traffic.Uncontrolled && !traffic.HasRateMbps)
            at.Add("rateMbps", "is required for a flow outside rate control");
        at.NotNegative("startSlot", traffic.StartSlot);
        if (traffic.HasStopSlot && traffic.StopSlot <= traffic.StartSlot)
            at.Add("stopSlot", "must be after startSlot");
        if (traffic.OnOff is { } spells)
        {
            at.Positive("onOff.onSlots", spells.OnSlots);
            at.Positive("onOff.offSlots", spells.OffSlots);
        }
    }

    private void ReadChanges(FlowTraffic traffic, NetworkFlow flow, List<(int, int)> destinations, Faults.Scope at)
    {
        var last = -1;
        foreach (var (index, change) in traffic.DestinationChanges.Index())
        {
            var field = $"destinationChanges[{index}]";
            ImmutableArray<int> set =
                [.. change.Destinations.Select(id => Node(id, $"{field}.destinations", at)).Distinct().Order()];
            if (set.IsEmpty || set.Any(flow.Sources.Contains))
                at.Add($"{field}.destinations", "needs at least one node, and no source of the flow");
            if (change.Slot <= last)
                at.Add($"{field}.slot", "must be 0 or more, and after the change before it");
            if (!flow.Path.IsEmpty)
                at.Add(field, $"flow \"{flow.Id}\" has a pinned path");
            destinations.Add((last = change.Slot, Number(set)));
        }
    }

    private int Node(string id, string field, Faults.Scope at)
    {
        if (_nodes.TryGetValue(id, out var node))
            return node;
        at.Add(field, $"unknown node \"{id}\"");
        return -1;
    }

    private int Number(ImmutableArray<int> set)
    {
        var key = string.Join(',', set);
        if (_setNumbers.TryAdd(key, DestinationSets.Count))
            DestinationSets.Add(set);
        return _setNumbers[key];
    }
}
