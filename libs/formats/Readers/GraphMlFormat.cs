using System.Xml.Linq;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>GraphML. Its <c>key</c> elements name the attributes, and may give them defaults.</summary>
internal sealed class GraphMlFormat : ITopologyFormat
{
    /// <summary>Defaults are copied to every node or edge.</summary>
    private const int MaxDefaults = 100;

    public string Name => "graphml";

    public bool Recognises(TopologyFile input) => XmlFile.Opens(input, "graphml");

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var root = XmlFile.Read(input.Text);
        var graphs = root.Elements().Named("graph").ToList();
        if (graphs is not [var first, ..])
            throw new InvalidInputException("file", "has no <graph>");
        if (graphs.Count > 1)
            topology.Notes.General.Add($"Ignored what follows the first graph, from {XmlFile.Where(graphs[1])} on.");
        if (first.Descendants().Named("hyperedge").FirstOrDefault() is { } hyperedge)
            throw new InvalidInputException(XmlFile.Where(hyperedge), "a hyperedge is no link; list it as edges");

        // A key without a name holds yEd's drawing.
        var keys = root.Elements().Named("key").Where(key => key.Text("attr.name") is not null).ToList();
        var names = keys.DistinctBy(key => key.Text("id"))
            .ToDictionary(key => key.Text("id") ?? "", key => key.Text("attr.name")!);
        var (graph, nodeDefaults, edgeDefaults) =
            (new AttributeGraph(), Defaults(keys, "node"), Defaults(keys, "edge"));
        foreach (var node in first.Descendants().Named("node"))
            graph.Nodes.Add(Values(node, nodeDefaults).Put("id", node.Text("id")));
        foreach (var edge in first.Descendants().Named("edge"))
        {
            var isDirected = edge.Text("directed") is { } own
                ? own is "true" or "1"
                : edge.Parent!.Text("edgedefault") == "directed";
            var values = Values(edge, edgeDefaults).Put("from", edge.Text("source")).Put("to", edge.Text("target"));
            graph.Edges.Add((values, isDirected));
        }

        graph.AddTo(topology);

        Attributes Values(XElement item, List<(string, string)> defaults) => new(
            XmlFile.Where(item),
            [
                .. item.Elements().Named("data").Where(data => !data.HasElements).Select(data =>
                    (names.GetValueOrDefault(data.Text("key") ?? "", data.Text("key") ?? ""), data.Value.Trim())),
                .. defaults,
            ]);
    }

    private static List<(string, string)> Defaults(List<XElement> keys, string kind)
    {
        var defaults = keys.Where(key => key.Text("for") is null or "all" || key.Text("for") == kind)
            .SelectMany(key => key.Elements().Named("default"), (key, value) =>
                (key.Text("attr.name")!, value.Value.Trim()))
            .ToList();
        return defaults.Count <= MaxDefaults ? defaults
            : throw new InvalidInputException("file", $"gives each {kind} more than {MaxDefaults} defaults");
    }
}
