using System.Globalization;
using System.Text.Json;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>
/// Node-link JSON, as NetworkX, D3 and meshnet-lab write it, and its relatives: NetworkX's adjacency lists, Cytoscape,
/// JSON Graph, vis.js and graphology.
/// </summary>
internal sealed class NodeLinkFormat : ITopologyFormat
{
    private static readonly string[]
        OwnFields = ["directed", "multigraph", "edges", "adjacency"],
        ByPlace = ["source", "target", "weight"],
        ScenarioFields = ["flows", "radio", "interference", "fairness", "channels"];

    public string Name => "node-link";

    /// <summary>A scenario has nodes and links too, but needs capacities, and has no other fields.</summary>
    public bool Recognises(TopologyFile input)
    {
        var graph = GraphIn(input.Root);
        if (graph?.ValueKind == JsonValueKind.Array)
            return true;
        if (!Has(graph, "nodes") && !input.FirstHas("links", "source") && !input.FirstHas("edges", "source"))
            return false;
        if (OwnFields.Any(field => Has(graph, field)))
            return true;
        if (input.First("links") is not { } link || ScenarioFields.Any(field => Has(graph, field))
            || !Has(link, "source") || JsonFile.Member(graph, "links")!.Value.EnumerateArray().Any(HasCapacity))
        {
            return false;
        }

        return input.Options.RadioMbps is not null || !Has(graph, "nodes")
            || ScenarioShape.HasForeignField(link, Link.Descriptor)
            || ScenarioShape.HasForeignField(input.First("nodes"), Node.Descriptor);

        static bool HasCapacity(JsonElement link) => link.ValueKind == JsonValueKind.Object
            && link.EnumerateObject().Any(member =>
                Spelling.Plain(member.Name) is "capacitymbps" or "channelcapacitiesmbps");
    }

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var (file, root) = (input.Json, GraphIn(input.Json.Root)!.Value);
        var (nodes, edges) = root.ValueKind == JsonValueKind.Array
            ? Elements(root)
            : (ReadNodes(file, root), ReadEdges(file, root));
        string[] ids = [.. nodes.Select((node, place) => node.Take("id", "key") ?? node["name"] ?? $"{place}")];
        if (Has(root, "adjacency"))
            edges = [.. Adjacency(file, root, ids)];
        var ends = edges.ConvertAll(edge => (From: edge.Take("source", "from"), To: edge.Take("target", "to")));

        // NetworkX 1 wrote places in the list of nodes even where those look like ids. Only it has a list for "graph".
        var named = ends.SelectMany(pair => new[] { pair.From, pair.To }).OfType<string>().ToHashSet();
        var byPlace = named.Count > 0 && !Has(root, "adjacency") && named.All(end => PlaceOf(end) < ids.Length)
            && (!named.IsSubsetOf(ids) || JsonFile.Member(root, "graph")?.ValueKind == JsonValueKind.Array);
        if (byPlace && ids.Index().Any(node => node.Item != $"{node.Index}"))
            topology.Notes.General.Add("Took the ends of links for places in the list of nodes, counted from 0.");

        var isDirected = JsonFile.Says(root, "directed", "true")
            || JsonFile.Says(JsonFile.Member(root, "options"), "type", "directed");
        var graph = new AttributeGraph();
        graph.Nodes.AddRange(nodes.Zip(ids, (node, id) => node.Put("id", id)));
        foreach (var (edge, (from, to)) in edges.Zip(ends))
        {
            edge.Take("id", "key");
            graph.Edges.Add((edge.Put("from", Id(from)).Put("to", Id(to)), isDirected));
        }

        graph.AddTo(topology);

        string? Id(string? end) => byPlace && end is not null ? ids[PlaceOf(end)!.Value] : end;
    }

    private static bool Has(JsonElement? parent, string name) => JsonFile.Member(parent, name) is not null;

    private static int? PlaceOf(string end) =>
        int.TryParse(end, NumberStyles.None, CultureInfo.InvariantCulture, out var place) ? place : null;

    private static JsonElement? GraphIn(JsonElement? root) => JsonFile.Member(root, "elements")
        ?? (JsonFile.Member(root, "graph") is { } inner && Has(inner, "nodes") ? inner : root);

    /// <summary>Cytoscape may put nodes and edges in one list.</summary>
    private static (List<Attributes>, List<Attributes>) Elements(JsonElement list)
    {
        var items = list.EnumerateArray().Select((item, place) => JsonAttributes.Of(item, $"elements[{place}]"))
            .ToLookup(item => item["source"] is null);
        return ([.. items[true]], [.. items[false]]);
    }

    private static List<Attributes> ReadNodes(JsonFile file, JsonElement graph) =>
        JsonFile.Member(graph, "nodes") is { ValueKind: JsonValueKind.Object } byId
            ? [.. byId.EnumerateObject()
                .Select(node => JsonAttributes.Of(node.Value, $"nodes.{node.Name}").Put("id", node.Name))]
            : [.. file.Items(graph, "nodes").Select((node, place) => JsonAttributes.Of(node, $"nodes[{place}]")
                .Put("id", node.ValueKind == JsonValueKind.Object ? null : JsonAttributes.Text(node)))];

    private static List<Attributes> ReadEdges(JsonFile file, JsonElement graph)
    {
        var list = Has(graph, "edges") ? "edges" : "links";
        return [.. file.Items(graph, list).Select((edge, place) =>
        {
            var values = JsonAttributes.Of(edge, $"{list}[{place}]");
            if (edge.ValueKind == JsonValueKind.Array && edge.GetArrayLength() is (2 or 3))
                values.Values.AddRange(ByPlace.Zip(edge.EnumerateArray().Select(JsonAttributes.Text)));
            else if (edge.ValueKind != JsonValueKind.Object)
                file.RejectType(edge, "an object, or a list of two nodes");
            return values;
        })];
    }

    private static IEnumerable<Attributes> Adjacency(JsonFile file, JsonElement graph, string[] ids)
    {
        foreach (var (place, list) in file.Items(graph, "adjacency").Index())
        {
            var isList = place < ids.Length && list.ValueKind == JsonValueKind.Array;
            if (!isList)
                file.RejectType(list, "the list of neighbours of a node");
            foreach (var item in isList ? list.EnumerateArray().ToList() : [])
            {
                var edge = JsonAttributes.Of(item, $"adjacency[{place}]");
                yield return edge.Put("target", edge.Take("id")).Put("source", ids[place]);
            }
        }
    }
}
