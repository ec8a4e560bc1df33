using System.Collections.Immutable;
using Mesh.V1;

namespace Mesh.Model;

/// <summary>Turns a scenario into a network, or into the list of all that is wrong with it.</summary>
internal static class NetworkBuilder
{
    private const int MaxChannels = 256;
    private const double DefaultRelayProbability = 2.0 / 7;

    public static Network Build(Scenario scenario, Limits limits, bool deriveLinks = true)
    {
        Limits.Enforce(scenario.Nodes.Count, limits.MaxNodes, "nodes", "nodes", nameof(limits.MaxNodes));
        Limits.Enforce(scenario.Links.Count, limits.MaxLinks, "links", "links", nameof(limits.MaxLinks));
        Limits.Enforce(scenario.Flows.Count, limits.MaxFlows, "flows", "flows", nameof(limits.MaxFlows));

        var faults = new Faults();
        var warnings = new List<string>();
        var nodeIds = new IdIndex("node");
        var linkIds = new IdIndex("link");
        faults.Top.Between("channels", scenario.Channels, 0, MaxChannels);
        var channels = Math.Clamp(scenario.Channels, 1, MaxChannels);
        var nodes = ReadNodes(scenario, nodeIds, faults);
        var links = scenario.Links.Count > 0 || !deriveLinks
            ? LinkBuilder.Read(scenario, nodes, nodeIds, linkIds, channels, faults)
            : LinkBuilder.Derive(nodes, linkIds, limits, faults, warnings);
        var interference = ReadInterference(scenario.Interference ?? new(), nodes, links, linkIds, faults, warnings);
        var losses = ReadPathLosses(scenario.Interference ?? new(), nodeIds, faults);
        var flows = FlowBuilder.Read(scenario, nodes, links, nodeIds, faults, warnings);
        faults.ThrowIfAny();
        Limits.Enforce(flows.Count, limits.MaxFlows, "flows", "flows", nameof(limits.MaxFlows));

        var network = new Network(nodes, LinkBuilder.WithTargetDevices(nodes, links))
        {
            LinkPositions = linkIds.Indices,
            Channels = channels,
            Limits = limits,
            Interference = interference with { PathLosses = losses },
            MaxMin = scenario.Fairness?.MaxMin ?? false,
            Warnings = [.. warnings],
        };
        network.Flows = Routability.Mark(network, flows);
        return network;
    }

    private static ImmutableArray<NetworkNode> ReadNodes(Scenario scenario, IdIndex ids, Faults faults)
    {
        var radio = RadioSettings.None.With(scenario.Radio, faults.Top);
        var positioned = scenario.Nodes.FirstOrDefault(node => node.Position is not null);
        return [.. scenario.Nodes.Select((node, index) =>
        {
            var at = faults.In("nodes", index, node.Id);
            ids.Add(node.Id, index, at);
            at.NotNegative("radios", node.Radios);
            if (node.Location is not null && positioned is not null)
                at.Add("location", $"node \"{positioned.Id}\" has a position; use positions or locations, not both");
            var relay = node.HasRelayProbability
                ? at.Share("relayProbability", node.RelayProbability)
                : DefaultRelayProbability;
            return new NetworkNode(
                node.Id, ReadPlace(node, at), node.Gateway, Math.Max(1, node.Radios), relay,
                radio.With(node.Radio, at));
        })];
    }

    private static Place? ReadPlace(Node node, Faults.Scope at) => node switch
    {
        { Position: { } p } => Place.OnPlane(at.Finite("position.x", p.X), at.Finite("position.y", p.Y)),
        { Location: { } l } => Place.At(
            at.Between("location.latitude", l.Latitude, -90, 90),
            at.Between("location.longitude", l.Longitude, -180, 180)),
        _ => null,
    };

    private static InterferenceSettings ReadInterference(
        Interference given, ImmutableArray<NetworkNode> nodes, ImmutableArray<NetworkLink> links, IdIndex linkIds,
        Faults faults, List<string> warnings)
    {
        var model = given.Model == InterferenceModel.Unspecified ? InterferenceModel.Hop : given.Model;
        if (!Enum.IsDefined(model))
            faults.Top.Add("interference.model", $"unknown model {(int)model}");
        if (given.HasRangeMeters)
            faults.Top.Positive("interference.rangeMeters", given.RangeMeters);
        if (model == InterferenceModel.Range && !given.HasRangeMeters)
            faults.Top.Add("interference.rangeMeters", "the range model needs a range");
        if (model != InterferenceModel.Range && given.HasRangeMeters)
            warnings.Add("interference.rangeMeters has no effect: only INTERFERENCE_MODEL_RANGE reads it.");
        if (model == InterferenceModel.Budget)
            CheckBudget(nodes, faults);

        var measured = given.Conflicts.Select((conflict, index) =>
        {
            var at = faults.In("interference.conflicts", index, "");
            if (conflict.First == conflict.Second && conflict.First.Length > 0)
                at.Add("second", $"link \"{conflict.First}\" cannot conflict with itself");
            return (RadioLink(conflict.First, "first", at), RadioLink(conflict.Second, "second", at));
        });
        return new(model, model == InterferenceModel.Range ? given.RangeMeters : 0, given.TwoWay, [.. measured]);

        int RadioLink(string id, string field, Faults.Scope at)
        {
            var link = linkIds.Find(id, field, at);
            if (link != IdIndex.Unknown && links[link].Wired)
                at.Add(field, $"link \"{id}\" is wired, and wired links conflict with nothing");
            return link;
        }
    }

    private static ImmutableArray<(int, int, double)> ReadPathLosses(Interference given, IdIndex nodeIds, Faults faults)
    {
        HashSet<(string, string)> listed = [];
        return [.. given.PathLosses.Select((loss, index) =>
        {
            var at = faults.In("interference.pathLosses", index, "");
            if (loss.Source == loss.Target && loss.Source.Length > 0)
                at.Add("target", $"node \"{loss.Source}\" has no path to itself");
            else if (!listed.Add((loss.Source, loss.Target)))
                at.Add("target", $"the loss from \"{loss.Source}\" to \"{loss.Target}\" is listed twice");
            return (
                nodeIds.Find(loss.Source, "source", at), nodeIds.Find(loss.Target, "target", at),
                at.Between("lossDb", loss.LossDb, 0, RadioSettings.MaxDecibels));
        })];
    }

    private static void CheckBudget(ImmutableArray<NetworkNode> nodes, Faults faults)
    {
        // Only ratios of noise count, so it may be left out everywhere, but not at some nodes alone.
        var noiseGiven = nodes.Any(node => node.Radio.NoiseWatts is not null);
        foreach (var (index, node) in nodes.Index().DistinctBy(entry => entry.Item.Radio))
        {
            var at = faults.In("nodes", index, node.Id);
            Require(node.Radio.PathLossExponent is not null, "pathLossExponent");
            Require(node.Radio.SnrThreshold is not null, "snrThreshold");
            Require(node.Radio.SinrThreshold is not null, "sinrThreshold");
            Require(node.Radio.NoiseWatts is not null || !noiseGiven, "noiseWatts");
            if (node.Radio.SnrThreshold <= node.Radio.SinrThreshold)
                at.Add("radio.snrThreshold", "must be above sinrThreshold, or there is no budget for interference");

            void Require(bool holds, string field)
            {
                if (!holds)
                    at.Add($"radio.{field}", "the budget model needs it, here or in the scenario's radio");
            }
        }
    }
}
