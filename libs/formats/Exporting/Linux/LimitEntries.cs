using System.Net;
using System.Net.Sockets;

namespace Mesh.Formats;

/// <summary>
/// The HTB classes and their filters, as entries of router.sh. Flows that enter at one router toward one node share a
/// class. A packet that no filter takes is sent unshaped.
/// </summary>
internal sealed class LimitEntries(AddressBook addresses, IReadOnlyList<PlannedTraffic> traffic, string? batmanDevice)
{
    /// <summary>A plan counts payload. HTB counts the UDP, IPv4 and Ethernet headers of a full packet too.</summary>
    private const double PayloadBytes = 1448, FrameBytes = 1490;

    /// <summary>A class may catch up on this much time, so that a late timer costs no rate.</summary>
    private const double BurstSeconds = 0.02;

    /// <summary>The kernel's queue of 1,000 packets would hold 12 seconds at 1 Mbit/s.</summary>
    private const double QueueSeconds = 0.1;

    /// <summary>Enough for a login, so that a flow to which the plan gives nothing strands no router.</summary>
    public const double MinBitsPerSecond = 16_000;

    private const double MinBurstPackets = 2, MinQueuePackets = 20;

    /// <summary>The class that HTB does not shape.</summary>
    private const string Unshaped = "0";

    /// <summary>
    /// What keeps links alive must not wait in a full class: multicast and broadcast, OLSR, link-local traffic such as
    /// Babel's, and neighbour discovery, which alone is ICMPv6 with a hop limit of 255.
    /// </summary>
    private static readonly string[]
        ControlV4 = ["match ip dst 224.0.0.0/3", "match ip protocol 17 0xff match ip dport 698 0xffff"],
        ControlV6 = ["match ip6 dst fe00::/7", "match ip6 protocol 58 0xff match u8 255 0xff at 7"];

    private readonly ILookup<int, PlannedTraffic> _entering = traffic.ToLookup(one => one.Source);

    private readonly ILookup<int, PlannedTraffic> _passingDownloads = traffic.Where(one => one.IsDownload)
        .SelectMany(one => one.Hops.Skip(1), (one, hop) => (hop.Source, Traffic: one))
        .ToLookup(step => step.Source, step => step.Traffic);

    /// <summary>The order in which filters are tried.</summary>
    private enum Stage
    {
        Control = 1,
        BothEnds = 2,
        OtherNodes = 3,
        OneEnd = 4,
    }

    /// <summary>The flows that have a class in common with another.</summary>
    public string[] Sharing => [.. traffic.GroupBy(one => (one.Source, one.Destination), one => one.Flow.Id)
        .Where(flows => flows.Distinct().Count() > 1).SelectMany(flows => flows).Distinct()];

    public IEnumerable<string> At(int node) => _entering[node].GroupBy(one => batmanDevice ?? one.Hops[0].Device)
        .SelectMany(device => device.GroupBy(one => one.Destination)
            .SelectMany(flows => Class(device.Key, node, flows))
            .Concat(device.GroupBy(one => one.Family).SelectMany(flows => Filters(device.Key, node, flows)).Distinct())
            .Prepend($"qdisc {device.Key}"));

    /// <summary>The same in every plan for a scenario, so that a new rate takes over the packets that wait.</summary>
    private static string ClassOf(int destination) => $"{destination + 1:x}";

    private IEnumerable<string> Class(string device, int node, IGrouping<int, PlannedTraffic> entering)
    {
        // No address tells a download that passes this gateway from one that enters here, so it needs room too.
        var flows = entering.Concat(_passingDownloads[node].Where(one => one.Destination == entering.Key))
            .Select(one => one.Flow).DistinctBy(flow => flow.Id).ToList();
        var bits = Math.Max(MinBitsPerSecond, flows.Sum(flow => flow.RateMbps) * 1e6 * FrameBytes / PayloadBytes);
        var packets = bits / 8 / FrameBytes;
        var burst = Math.Max(MinBurstPackets, packets * BurstSeconds) * FrameBytes;
        var queue = Math.Max(MinQueuePackets, packets * QueueSeconds);
        return
        [
            .. flows.Select(flow =>
                FormattableString.Invariant($"# Flow {LinuxExport.Quote(flow.Id)}: {flow.RateMbps:G4} Mbit/s")),
            $"class {device} {ClassOf(entering.Key)} = {bits:F0} {burst:F0} {queue:F0}",
        ];
    }

    private IEnumerable<string> Filters(string device, int node, IGrouping<AddressFamily, PlannedTraffic> entering)
    {
        var family = entering.Key;
        var own = addresses.Networks(node, family).ToList();
        var others = addresses.Networks(family).Except(own);
        var (protocol, selector, offset, control) = family == AddressFamily.InterNetwork
            ? ("ip", "ip", 0, ControlV4)
            : ("ipv6", "ip6", (int)Stage.OneEnd, ControlV6);

        // The exceptions come first, so that no other traffic is caught while a script is still adding filters.
        var exceptions =
            entering.Any(one => one.IsDownload) ? others.Select(from => Filter(Stage.OtherNodes, Unshaped, from, null))
            : entering.Any(one => one.IsUpload) ? others.Select(to => Filter(Stage.OtherNodes, Unshaped, null, to))
            : [];
        return control.Select(matches => $"{Start(Stage.Control, Unshaped)} {matches}")
            .Concat(exceptions).Concat(entering.SelectMany(OfFlow));

        IEnumerable<string> OfFlow(PlannedTraffic one)
        {
            var (id, targets) = (ClassOf(one.Destination), addresses.Networks(one.Destination, family));
            return one.IsDownload
                ? targets.Select(to => Filter(Stage.OneEnd, id, null, to))
                : own.SelectMany(_ => targets, (from, to) => Filter(Stage.BothEnds, id, from, to))
                    .Concat(one.IsUpload ? own.Select(from => Filter(Stage.OneEnd, id, from, null)) : []);
        }

        string Start(Stage stage, string id) => $"filter {device} {(int)stage + offset} {protocol} {id}";

        string Filter(Stage stage, string id, IPNetwork? from, IPNetwork? to) => Start(stage, id) +
            (from is null ? "" : $" match {selector} src {from}") + (to is null ? "" : $" match {selector} dst {to}");
    }
}
