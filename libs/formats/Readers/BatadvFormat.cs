using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Mesh.Formats;

/// <summary>
/// What batadv-vis writes: as <c>jsondoc</c>, each node with its neighbours; as <c>json</c>, an object a line.
/// </summary>
internal sealed partial class BatadvFormat : ITopologyFormat
{
    public const string HiddenNeighbours = "batadv-vis lists a neighbour only where the direct link is the best way " +
        "to it, so some interference is missing.";

    /// <summary>The keys that tell what a line is. A "gateway" is a client.</summary>
    private static readonly string[] Kinds = ["primary", "secondary", "gateway", "neighbor"];

    public string Name => "batadv-vis";

    public bool IsWifiMesh => true;

    public bool Recognises(TopologyFile input) => HasLines(input) || JsonFile.Member(input.Root, "vis") is not null;

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        if (HasLines(input))
            ReadLines(input.Text, topology);
        else
            ReadDocument(input.Json, topology);
        topology.Notes.General.Add(HiddenNeighbours);
    }

    private static bool HasLines(TopologyFile input) =>
        FirstLine().IsMatch(Encoding.UTF8.GetString(input.Bytes.Span[..Math.Min(input.Bytes.Length, 1000)]));

    private static void ReadDocument(JsonFile file, TopologyBuilder topology)
    {
        List<(string Node, JsonElement Entry)> links = [];
        foreach (var node in file.Objects(file.Root, "vis"))
        {
            var id = file.RequiredText(node, "primary");
            topology.Add(new ListedNode(id) { Aliases = [.. file.Items(node, "secondary").Select(file.Text)] });
            if (file.Items(node, "clients").Any())
                topology.Notes.Count("Skipped the clients of", "node", id, "they do not route");
            links.AddRange(file.Items(node, "neighbors").Select(entry => (id, entry)));
        }

        AddLinks(file, links, "metric", topology);
    }

    private static void ReadLines(string text, TopologyBuilder topology)
    {
        using var file = new JsonFile(Encoding.UTF8.GetBytes($"{{\"lines\": [{EndOfLine().Replace(text, "},")}\n]}}"));
        var lines = file.Objects(file.Root, "lines");
        var byKind = lines.ToLookup(line => Array.Find(Kinds, key => JsonFile.Member(line, key) is not null));
        foreach (var line in byKind[null])
            file.Reject(line, "needs \"primary\", \"secondary\" or \"neighbor\"");
        var aliases = byKind["secondary"]
            .ToLookup(line => file.RequiredText(line, "of"), line => file.RequiredText(line, "secondary"));
        var primaries = byKind["primary"].Select(line => file.RequiredText(line, "primary"));
        foreach (var id in primaries.Union(aliases.Select(own => own.Key)))
            topology.Add(new ListedNode(id) { Aliases = [.. aliases[id]] });
        foreach (var id in byKind["gateway"].Select(Router).Distinct())
            topology.Notes.Count("Skipped the clients of", "node", id, "they do not route");
        AddLinks(file, [.. byKind["neighbor"].Select(line => (Router(line), line))], "label", topology);
        file.ThrowIfRejected();

        string Router(JsonElement line) => file.RequiredText(line, "router");
    }

    private static void AddLinks(
        JsonFile file, List<(string Node, JsonElement Entry)> links, string key, TopologyBuilder topology)
    {
        var costs = links.ConvertAll(link => file.Cost(link.Entry, key) ?? 0);
        var scale = new LinkScale(costs, new($"\"{key}\"", "tq"), topology);
        foreach (var ((node, entry), cost) in links.Zip(costs))
        {
            if (cost == 0)
                file.Reject(entry, $"needs a \"{key}\" above 0");
            var neighbour = file.Text(entry, "neighbor") ?? "";
            topology.Add(scale.Apply(
                new(node, neighbour) { SourceInterface = file.Text(entry, "router"), TargetInterface = neighbour },
                cost));
        }
    }

    [GeneratedRegex("""^\s*\{\s*"(primary|router|secondary)"\s*:""")]
    private static partial Regex FirstLine();

    [GeneratedRegex(@"\}(?=[ \t\r]*$)", RegexOptions.Multiline)]
    private static partial Regex EndOfLine();
}
