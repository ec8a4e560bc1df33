using System.Xml.Linq;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>guifi.net's CNML: zones of nodes, with devices, radios and interfaces. Each end lists a link.</summary>
internal sealed class CnmlFormat : ITopologyFormat
{
    public string Name => "cnml";

    public bool IsWifiMesh => true;

    public bool Recognises(TopologyFile input) => XmlFile.Opens(input, "cnml");

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var root = XmlFile.Read(input.Text);
        foreach (var node in root.Descendants().Named("node"))
            topology.Add(ReadNode(node, topology.Notes));

        // An interface may stand both under its radio and under its device.
        var ends = root.Descendants().Named("link").Where(link => NodeOf(link) is not null);
        var listed = topology.InOldOrder(ends, link => (link.Text("id"), NodeOf(link), NameOf(RadioOf(link))))
            .OrderBy(link => RadioOf(link) is null);
        foreach (var same in listed.GroupBy(link => link.Text("id") ?? (object)link))
        {
            var near = same.First();
            var far = same.FirstOrDefault(other => NodeOf(other) != NodeOf(near));
            var type = near.Text("link_type");
            var link = new ListedLink(NodeOf(near)!, near.Text("linked_node_id") ?? "")
            {
                Wired = Vocabulary.IsCable(type) ?? RadioOf(near) is null,
                SourceInterface = NameOf(RadioOf(near)),
                TargetInterface = NameOf(far is null ? null : RadioOf(far)),
                Channel = same.Select(end => ChannelOf(RadioOf(end))).FirstOrDefault(channel => channel is not null),
            };
            var status = near.Text("link_status");
            topology.Add(
                Vocabulary.IsUp(status) == false ? link.Absent($"the status is {status!.ToLowerInvariant()}") : link);
        }
    }

    private static string? NodeOf(XElement link) => link.Ancestors().Named("node").FirstOrDefault()?.Text("id");

    private static XElement? RadioOf(XElement link) => link.Ancestors().Named("radio").FirstOrDefault();

    private static string? NameOf(XElement? radio) =>
        radio is null ? null : $"{radio.Parent?.Text("id")}/{radio.Text("id")}";

    /// <summary>0 and 5000 stand for any channel of their band.</summary>
    private static string? ChannelOf(XElement? radio) =>
        radio?.Text("channel") is { } name and not ("0" or "5000") ? name : null;

    private static ListedNode ReadNode(XElement node, ImportNotes notes)
    {
        var id = node.Text("id") ?? throw new InvalidInputException(XmlFile.Where(node), "a node needs an id");
        var hasUplink = node.Descendants().Any(part => Vocabulary.IsUp(part.Text("status")) == true
            && (part.Name.LocalName, part.Text("type")) is ("service", "Proxy") or ("device", "ADSL"));
        if (hasUplink)
            notes.Count("Took for gateways", "node", id, "a proxy or an ADSL line works there (--gateway)");
        return new(id)
        {
            Name = node.Text("title"),
            Latitude = node.Text("lat") is { } latitude ? Numerals.Parse(latitude) : null,
            Longitude = node.Text("lon") is { } longitude ? Numerals.Parse(longitude) : null,
            Online = Vocabulary.IsUp(node.Text("status")) ?? true,
            Gateway = hasUplink,
        };
    }
}
