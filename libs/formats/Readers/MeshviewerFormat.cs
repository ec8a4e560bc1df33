using System.Text.Json;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>
/// Freifunk's meshviewer.json: one entry for each pair of interfaces, with the quality seen at each end.
/// </summary>
internal sealed class MeshviewerFormat : ITopologyFormat
{
    public string Name => "meshviewer";

    public bool IsWifiMesh => true;

    public bool Recognises(TopologyFile input) => input.FirstHas("nodes", "node_id")
        || (input.FirstHas("links", "source_tq") && input.First("nodes") is not null && !input.FirstHas("nodes", "id"));

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var file = input.Json;
        var nodes = file.Objects(file.Root, "nodes");
        foreach (var node in nodes)
        {
            var location = JsonFile.Member(node, "location");
            topology.Add(new ListedNode(file.RequiredText(node, "node_id"))
            {
                Name = file.Text(node, "hostname"),
                Latitude = JsonFile.Degrees(location, "latitude"),
                Longitude = JsonFile.Degrees(location, "longitude"),
                Gateway = file.Flag(node, "is_gateway") ?? false,
                Online = file.Flag(node, "is_online") ?? true,
                Addresses = JsonFile.Member(node, "addresses") is { ValueKind: JsonValueKind.Array } addresses
                    ? [.. addresses.EnumerateArray().Select(address => address.ToString())]
                    : [],
            });
        }

        var entries = file.Objects(file.Root, "links");
        var links = entries.ConvertAll(link => ReadLink(file, link, topology.Notes));
        links.ForEach(topology.Add);
        var tunnels = links.Where((_, index) => Word(entries[index], "type") == "vpn");
        MarkImpliedGateways(nodes, links, tunnels, topology);
        if (links.Count > 0 && links.TrueForAll(link => link.Wired))
        {
            topology.Notes.General.Add(
                "The file has no link of type \"wifi\", so all links are read as wired and nothing interferes.");
        }
    }

    private static string? Word(JsonElement entry, string name) =>
        JsonFile.Member(entry, name)?.ToString() is { Length: > 0 } word ? word : null;

    /// <summary>
    /// Many maps hide their gateways and tunnels. The nodes where traffic leaves the map stand for them.
    /// </summary>
    private static void MarkImpliedGateways(
        List<JsonElement> nodes, List<ListedLink> links, IEnumerable<ListedLink> tunnels, TopologyBuilder topology)
    {
        // yanic writes a node's id where it knows the address, and else the address.
        Dictionary<string, string> owners = [];
        foreach (var (address, owner) in nodes.Select(node => (Word(node, "mac"), Word(node, "node_id") ?? ""))
            .Concat(links.Select(link => (link.SourceInterface, link.Source)))
            .Concat(links.Select(link => (link.TargetInterface, link.Target))))
        {
            owners.TryAdd(address ?? "", owner);
        }

        var linked = links.SelectMany(link => new[] { (link.Source, link.Target), (link.Target, link.Source) })
            .ToHashSet();
        var uplinks = nodes.Select(node =>
            (Id: Word(node, "node_id") ?? "", Next: Word(node, "gateway_nexthop") ?? Word(node, "gateway6_nexthop")))
            .Where(node => node.Next is not null
                && (Find(node.Next) is not { } next || (next.Gateway && !linked.Contains((node.Id, next.Id)))))
            .Select(node => node.Id)
            .Concat(tunnels.Where(link => link is { Delivery: not 0, Source.Length: > 0, Target.Length: > 0 })
                .Select(link =>
                    Find(link.Target) is null ? link.Source : Find(link.Source) is null ? link.Target : ""));
        var chosen = nodes.Where(node => Find(Word(node, "node_id")) is { Online: true })
            .SelectMany(node => new[] { Word(node, "gateway"), Word(node, "gateway6") })
            .Select(name => Find(name)?.Id ?? "");
        Mark(chosen, "other nodes name them as their gateway");
        Mark(uplinks, "their next hop toward a gateway is not in the file");

        ListedNode? Find(string? name) => name is null ? null
            : topology.Nodes.Find(name) ?? topology.Nodes.Find(owners.GetValueOrDefault(name) ?? name.Replace(":", ""));

        void Mark(IEnumerable<string> ids, string why)
        {
            List<string> found =
                [.. ids.Distinct().Where(id => topology.Nodes.Find(id) is { Online: true, Gateway: false })];
            found.ForEach(topology.Nodes.MarkGateway);
            if (found.Count > 0)
                topology.Notes.General.Add($"Took {Wording.Some("node", found)} for gateways: {why} (--gateway).");
        }
    }

    private static ListedLink ReadLink(JsonFile file, JsonElement entry, ImportNotes notes)
    {
        var type = file.Text(entry, "type");
        var link = new ListedLink(file.Text(entry, "source") ?? "", file.Text(entry, "target") ?? "")
        {
            Wired = Vocabulary.IsCable(type) ?? type is not null,
            SourceInterface = file.Text(entry, "source_addr") is { Length: > 0 } from ? from : null,
            TargetInterface = file.Text(entry, "target_addr") is { Length: > 0 } to ? to : null,
        };
        if (type is null)
            notes.Count("Assumed radio for", link, "no type is given");
        else if (Vocabulary.IsCable(type) is null)
            notes.Count("Assumed a cable for", link, "the type is neither \"wifi\" nor \"vpn\"");

        var (forward, backward) = (file.Share(entry, "source_tq"), file.Share(entry, "target_tq"));
        if (forward is null && backward is null)
        {
            if (!link.Wired)
                notes.Count("Assumed no loss on", link, "no quality is given");
            return link with { Delivery = 1, ReverseDelivery = 1 };
        }

        // batman-adv names interfaces by hardware addresses, and Babel by link-local ones.
        var address = link.SourceInterface ?? link.TargetInterface ?? "";
        var isBabel = address.StartsWith("fe80:", StringComparison.OrdinalIgnoreCase);
        if (isBabel)
            notes.Count("Read the quality of", link, "with link-local addresses it is 1 − Babel's cost / 65535");

        // A 0 beside another value means that this end did not report.
        return forward > 0 || backward > 0
            ? link with { Delivery = DeliveryAt(forward), ReverseDelivery = DeliveryAt(backward) }
            : link with { Delivery = 0 };

        double? DeliveryAt(double? quality) => quality is not > 0 ? null
            : isBabel ? LinkMetric.Babel.DeliveryAt(Math.Round((1 - quality.Value) * LinkMetric.BabelInfinity))
            : quality;
    }
}
