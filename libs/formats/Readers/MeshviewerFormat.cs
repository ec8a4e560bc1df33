using System.Text.Json;

namespace Mesh.Formats;

/// <summary>
/// Freifunk's meshviewer.json: one entry for each pair of interfaces, with the quality seen at each end.
/// </summary>
internal sealed class MeshviewerFormat : ITopologyFormat
{
    public string Name => "meshviewer.json";

    public bool Recognises(TopologyFile input)
    {
        return input.Json is { Root: var root } && (FirstHas("nodes", "node_id") || FirstHas("links", "source_tq"));

        bool FirstHas(string list, string field) =>
            JsonFile.Member(root, list) is { ValueKind: JsonValueKind.Array } items
            && JsonFile.Member(items.EnumerateArray().FirstOrDefault(), field) is not null;
    }

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var file = input.Json!;
        foreach (var node in file.Objects(file.Root, "nodes"))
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

        var links = file.Objects(file.Root, "links").ConvertAll(link => ReadLink(file, link, topology.Notes));
        links.ForEach(topology.Add);
        if (links.Count > 0 && links.TrueForAll(link => link.Wired))
        {
            topology.Notes.General.Add(
                "The file has no link of type \"wifi\", so all links are read as wired and nothing interferes.");
        }
    }

    private static ListedLink ReadLink(JsonFile file, JsonElement entry, ImportNotes notes)
    {
        var type = file.Text(entry, "type")?.ToLowerInvariant();
        var (forward, backward) = (file.Share(entry, "source_tq"), file.Share(entry, "target_tq"));
        var link = new ListedLink(file.Text(entry, "source") ?? "", file.Text(entry, "target") ?? "")
        {
            Wired = type is not (null or "wifi"),
            // A 0 often means that this end did not report.
            Delivery = forward > 0 ? forward : null,
            ReverseDelivery = backward > 0 ? backward : null,
            SourceInterface = file.Text(entry, "source_addr") is { Length: > 0 } from ? from : null,
            TargetInterface = file.Text(entry, "target_addr") is { Length: > 0 } to ? to : null,
        };
        if (type is null)
            notes.Count("Assumed radio for", link, "no type is given");
        else if (type is not ("wifi" or "vpn"))
            notes.Count("Assumed a cable for", link, "the type is neither \"wifi\" nor \"vpn\"");
        if (link.Wired || forward is not null || backward is not null)
            return link;

        notes.Count("Assumed no loss on", link, "no quality is given");
        return link with { Delivery = 1, ReverseDelivery = 1 };
    }
}
