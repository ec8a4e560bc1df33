using Mesh.Model;
using Mesh.V1;

namespace Mesh.Interference;

/// <summary>The rules of the <c>rates</c> problem: no node's air or radios, and no wire, are overspent.</summary>
internal sealed class AirtimeRules : IProblemRules
{
    public void CheckResources(Audit audit)
    {
        var network = audit.Network;
        var sending = new Dictionary<int, Sending>();
        foreach (var (index, link) in network.Links.Index())
        {
            var load = audit.Traffic.Loads[index];
            if (load == 0)
                continue;
            if (link.Wired || !link.Usable)
            {
                CheckCapacity(audit, link, load);
                continue;
            }

            var channel = ChannelOf(network, link);
            sending[index] = new(index, link, channel, load / link.CapacityOn(channel));
        }

        CheckRadios(audit, sending.Values);
        foreach (var onChannel in sending.Values.GroupBy(one => one.Channel))
            CheckAir(audit, onChannel.Key, [.. onChannel]);
        CheckMeasuredConflicts(audit, sending);
    }

    public IObjective Evaluate(Audit audit) => Utility.Of(audit);

    /// <summary>Where a problem chooses no channels, a link is on the first that it can use.</summary>
    public static int ChannelOf(Network network, NetworkLink link) => network.Channels == 1 ? 0 :
        Enumerable.Range(0, network.Channels).FirstOrDefault(channel => link.CapacityOn(channel) > 0);

    public static void CheckCapacity(Audit audit, NetworkLink link, double load)
    {
        var allowed = link.Capacity * audit.MaxUtilization;
        if (!Tolerance.AtMost(load, allowed))
        {
            audit.Verdict.AddForLink(
                ViolationKind.Load, link.Id,
                $"is loaded with {load:G9} Mbit/s, but its capacity allows {allowed:G9}{Headroom(audit)}");
        }
    }

    private static void CheckRadios(Audit audit, IEnumerable<Sending> sending)
    {
        var ends = sending.SelectMany(one => new[] { (Node: one.Link.Source, one), (Node: one.Link.Target, one) });
        foreach (var own in ends.GroupBy(end => end.Node, end => end.one))
        {
            var (node, airtime) = (audit.Network.Nodes[own.Key], own.Sum(one => one.Airtime));
            if (!Tolerance.AtMost(airtime, node.Radios * audit.MaxUtilization))
            {
                audit.Verdict.Add(
                    ViolationKind.Radios,
                    $"The links of node \"{node.Id}\" need an airtime of {airtime:G9}, " +
                    $"but it has {Wording.Count(node.Radios, "radio")}{Headroom(audit)}.",
                    own.Select(one => one.Link.Id), nodes: [node.Id]);
            }
        }
    }

    private static void CheckAir(Audit audit, int channel, Sending[] sending)
    {
        var busy = new double[audit.Network.Nodes.Length];
        foreach (var (index, link, _, airtime) in sending)
        {
            busy[link.Source] += airtime;
            busy[link.Target] += airtime;
            foreach (var node in audit.Reach.Of(index))
                busy[node] += node == link.Source || node == link.Target ? 0 : airtime;
        }

        foreach (var (index, node) in audit.Network.Nodes.Index())
        {
            if (Tolerance.AtMost(busy[index], audit.MaxUtilization))
                continue;
            var heard = sending.Where(one => one.Link.Source == index || one.Link.Target == index
                || audit.Reach.Of(one.Index).BinarySearch(index) >= 0);
            audit.Verdict.Add(
                ViolationKind.Airtime,
                $"The links at and around node \"{node.Id}\" need an airtime of {busy[index]:G9} on channel " +
                $"{channel + 1}, but there is 1{Headroom(audit)}.",
                heard.Select(one => one.Link.Id), nodes: [node.Id]);
        }
    }

    private static void CheckMeasuredConflicts(Audit audit, Dictionary<int, Sending> sending)
    {
        foreach (var (first, second) in audit.Network.Interference.MeasuredConflicts)
        {
            if (sending.TryGetValue(first, out var one) && sending.TryGetValue(second, out var other)
                && one.Channel == other.Channel && !Tolerance.AtMost(one.Airtime + other.Airtime, audit.MaxUtilization))
            {
                audit.Verdict.Add(
                    ViolationKind.Airtime,
                    $"Links \"{one.Link.Id}\" and \"{other.Link.Id}\" conflict and need an airtime of " +
                    $"{one.Airtime + other.Airtime:G9}, but there is 1{Headroom(audit)}.",
                    [one.Link.Id, other.Link.Id]);
            }
        }
    }

    private static string Headroom(Audit audit) =>
        audit.MaxUtilization < 1 ? $" at a utilization of {audit.MaxUtilization}" : "";

    private sealed record Sending(int Index, NetworkLink Link, int Channel, double Airtime);
}
