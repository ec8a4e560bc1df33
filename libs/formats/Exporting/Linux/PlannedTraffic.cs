using System.Net.Sockets;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>The packets of one flow in one address family.</summary>
/// <param name="IsDownload">It starts at a gateway, so it may come from any address outside the mesh.</param>
/// <param name="IsUpload">It ends at a gateway, and carries what its source sends out of the mesh.</param>
internal sealed record PlannedTraffic(
    FlowPlan Flow, NetworkLink[] Hops, AddressFamily Family, bool IsDownload, bool IsUpload)
{
    private static readonly AddressFamily[] Families = [AddressFamily.InterNetwork, AddressFamily.InterNetworkV6];

    public int Source => Hops[0].Source;

    public int Destination => Hops[^1].Target;

    /// <param name="routed">Whether every hop needs a device and a next hop.</param>
    /// <exception cref="InvalidInputException">A device is missing, or a flow has no addresses.</exception>
    public static List<PlannedTraffic> Of(
        ResolvedPlan plan, List<(FlowPlan Flow, NetworkLink[] Hops)> paths, AddressBook addresses, bool routed)
    {
        var uploads = Uploads(plan, paths);
        List<PlannedTraffic> traffic = [];
        List<Gap> gaps = [.. paths.SelectMany(path => path.Hops).Where(hop => routed && hop.Device.Length == 0)
            .Select(hop => new Gap("links[].device", "link", hop.Id,
                "name the device at the source, such as wlan0, or give --radio-device"))];
        List<string> partial = [];
        foreach (var (flow, hops) in paths)
        {
            var isDownload = plan.Network.Nodes[hops[0].Source].Gateway;
            var both = Array.ConvertAll(
                Families, family => new PlannedTraffic(flow, hops, family, isDownload, uploads.Contains(flow.Id)));
            var wanted = Array.FindAll(both, one => Has(one.IsUpload ? one.Source : one.Destination, one.Family));
            var whole = Array.FindAll(wanted, one => !GapsOf(one).Any());
            traffic.AddRange(whole);
            if (whole.Length == 0)
                gaps.AddRange(GapsOf(wanted.FirstOrDefault(both[0])));
            else if (whole.Length < wanted.Length)
                partial.Add(flow.Id);
        }

        if (gaps.Count > 0)
        {
            throw new InvalidInputException([.. gaps.Distinct()
                .GroupBy(gap => gap with { Id = "" }, gap => gap.Id, (gap, ids) =>
                    new Fault(gap.Field, $"missing for {Wording.Some(gap.Noun, [.. ids])}; {gap.Remedy}"))]);
        }

        if (partial.Count > 0)
        {
            plan.Warnings.Add(
                $"Only one of IPv4 and IPv6 is installed for {Wording.Some("flow", partial)}: " +
                "a node on the way has no address of the other.");
        }

        return traffic;

        bool Has(int node, AddressFamily family) => addresses.Networks(node, family).Any();

        IEnumerable<Gap> GapsOf(PlannedTraffic one)
        {
            int[] ends = one.IsDownload ? [one.Destination]
                : one.IsUpload ? [one.Source]
                : [one.Source, one.Destination];
            return ends.Where(node => !Has(node, one.Family))
                .Select(node => new Gap(
                    "nodes[].addresses", "node", plan.Id(node),
                    "the ends of a flow need addresses that no other node has, both IPv4 or both IPv6"))
                .Concat(one.Hops.Where(hop => routed && addresses.NextHop(hop, one.Family) is null)
                    .Select(hop => new Gap(
                        "links[].nextHop", "link", hop.Id,
                        "give one, or give the target an address; IPv6 traffic needs an IPv6 one")));
        }
    }

    /// <summary>A node has one way out of the mesh: that of its fastest flow to a gateway.</summary>
    private static HashSet<string> Uploads(ResolvedPlan plan, List<(FlowPlan Flow, NetworkLink[] Hops)> paths)
    {
        var nodes = plan.Network.Nodes;
        var bySource = paths.Where(path => !nodes[path.Hops[0].Source].Gateway && nodes[path.Hops[^1].Target].Gateway)
            .GroupBy(path => path.Hops[0].Source).ToList();
        List<string> torn = [.. bySource.Where(own => own.DistinctBy(path => path.Hops[^1].Target).Count() > 1)
            .Select(own => plan.Id(own.Key))];
        if (torn.Count > 0)
        {
            plan.Warnings.Add(
                $"Flows from {Wording.Some("node", torn)} end at several gateways. " +
                "Traffic that leaves the mesh follows the fastest.");
        }

        return [.. bySource.Select(own => own.MaxBy(path => path.Flow.RateMbps).Flow.Id)];
    }

    private sealed record Gap(string Field, string Noun, string Id, string Remedy);
}
