using Mesh.Model;
using Mesh.V1;

namespace Mesh.Interference;

/// <summary>
/// The rules of the <c>wifi</c> problem: the plan can be installed, and asks no radio or wire for more than all its
/// time. What 802.11 then delivers follows from no rule; only a simulation can tell.
/// </summary>
internal sealed class ChannelRules : IProblemRules
{
    public void CheckResources(Audit audit)
    {
        if (audit.Plan.HasBound && audit.Network.Flows.Any(flow => flow.Routable))
            audit.Verdict.Add(ViolationKind.Claim, "A plan for wifi can prove no bound.");
        foreach (var hidden in audit.Plan.HiddenSenders.Where(hidden =>
            !audit.Listing.LinkIndex.ContainsKey(hidden.Link) || audit.Network.Nodes.All(one => one.Id != hidden.Node)))
        {
            audit.Verdict.Add(
                ViolationKind.Listing, $"Hidden sender \"{hidden.Node}\", or its link \"{hidden.Link}\", is unknown.");
        }

        CheckFlows(audit);
        CheckNextHops(audit);
        CheckChannels(audit);
    }

    public IObjective Evaluate(Audit audit) => Utility.Of(audit);

    /// <summary>Checks the loaded links, and the radios at their ends.</summary>
    public static void CheckChannels(Audit audit)
    {
        foreach (var node in CheckLinks(audit).GroupBy(use => use.Node))
            CheckRadios(audit, audit.Network.Nodes[node.Key], node);
    }

    private static void CheckFlows(Audit audit)
    {
        foreach (var (flow, entry) in audit.Network.Flows.Zip(audit.Listing.Flows).Where(flow => flow.First.Routable))
        {
            if (entry is { Paths.Count: not 1 })
                audit.Verdict.AddForFlow(ViolationKind.Path, flow.Id, $"has {entry.Paths.Count} paths, but needs one");
            if (entry is { PredictedMbps: var mbps, RateMbps: var all } && !(mbps >= 0 && Tolerance.AtMost(mbps, all)))
                audit.Verdict.AddForFlow(ViolationKind.Claim, flow.Id, $"delivers {mbps:G9} of {all:G9} Mbit/s sent");
        }
    }

    /// <summary>
    /// A router knows one next hop for a destination. Where the user has chosen paths, they are not judged.
    /// </summary>
    private static void CheckNextHops(Audit audit)
    {
        var (links, given) = (audit.Network.Links, (audit.Plan.Options?.Routes ?? []).Select(r => r.Flow).ToHashSet());
        var toOneNode = audit.Network.Flows.Zip(audit.Traffic.Paths, (flow, paths) => (Flow: flow, Paths: paths))
            .Where(entry => entry.Paths is [[_, ..]])
            .GroupBy(entry => links[entry.Paths![0][^1]].Target)
            .Where(flows => !flows.Any(entry => !entry.Flow.Path.IsEmpty || given.Contains(entry.Flow.Id)));
        var nextHop = new (int Toward, int Link)?[audit.Network.Nodes.Length];
        foreach (var flows in toOneNode.Where(Forks))
        {
            foreach (var onward in flows.SelectMany(entry => entry.Paths![0]).Distinct().GroupBy(l => links[l].Source))
            {
                var (at, to) = (audit.Network.Nodes[onward.Key].Id, audit.Network.Nodes[flows.Key].Id);
                if (onward.Count() > 1)
                {
                    audit.Verdict.Add(
                        ViolationKind.Path, $"Node \"{at}\" has several next hops toward node \"{to}\".",
                        onward.Select(link => links[link].Id), nodes: [at, to]);
                }
            }
        }

        bool Forks(IGrouping<int, (NetworkFlow Flow, List<List<int>>? Paths)> flows) =>
            flows.Any(entry => entry.Paths![0].Exists(link =>
            {
                ref var known = ref nextHop[audit.Network.Graph.Tail[link]];
                known = known?.Toward == flows.Key ? known : (flows.Key, link);
                return known!.Value.Link != link;
            }));
    }

    /// <returns>What the loaded radio links ask of the nodes at their ends.</returns>
    private static List<RadioUse> CheckLinks(Audit audit)
    {
        List<RadioUse> uses = [];
        foreach (var (index, link) in audit.Network.Links.Index().Where(link => audit.Traffic.Loads[link.Index] > 0))
        {
            var (load, channel) = (audit.Traffic.Loads[index], audit.Listing.Links[index]?.Channel ?? 0);
            if (link.Wired)
            {
                AirtimeRules.CheckCapacity(audit, link, load);
            }
            else if (channel < 1 || channel > audit.Network.Channels || link.CapacityOn(channel - 1) == 0)
            {
                audit.Verdict.AddForLink(
                    ViolationKind.Window, link.Id, $"is on channel {channel}, which it cannot use");
            }
            else
            {
                uses.Add(new(link.Source, link.Device, channel, link.Id, load / link.CapacityOn(channel - 1)));
                uses.Add(uses[^1] with { Node = link.Target, Device = link.TargetDevice });
            }
        }

        return uses;
    }

    private static void CheckRadios(Audit audit, NetworkNode node, IEnumerable<RadioUse> uses)
    {
        var radios = uses.GroupBy(use => use.Channel).ToList();
        if (radios.Count > node.Radios)
        {
            audit.Verdict.Add(
                ViolationKind.Radios,
                $"Node \"{node.Id}\" has {Wording.Count(node.Radios, "radio")}, but is on {radios.Count} channels.",
                uses.Select(use => use.Link), nodes: [node.Id]);
        }

        foreach (var device in uses.Where(use => use.Device.Length > 0).GroupBy(use => use.Device)
            .Where(device => device.Any(use => use.Channel != device.First().Channel)))
        {
            audit.Verdict.Add(
                ViolationKind.Radios, $"Device \"{device.Key}\" of node \"{node.Id}\" is on several channels.",
                device.Select(use => use.Link), nodes: [node.Id]);
        }

        foreach (var radio in radios.Where(own => !Tolerance.AtMost(own.Sum(use => use.Airtime), audit.MaxUtilization)))
        {
            audit.Verdict.Add(
                ViolationKind.Airtime,
                $"The links of node \"{node.Id}\" need an airtime of {radio.Sum(use => use.Airtime):G9} on channel " +
                $"{radio.Key}, but may have {audit.MaxUtilization}.",
                radio.Select(use => use.Link), nodes: [node.Id]);
        }
    }

    private sealed record RadioUse(int Node, string Device, int Channel, string Link, double Airtime);
}
