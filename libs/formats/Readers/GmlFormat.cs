using System.Net;
using System.Text.RegularExpressions;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>The Graph Modelling Language, as NetworkX, igraph, yEd and the Topology Zoo write it.</summary>
internal sealed partial class GmlFormat : ITopologyFormat
{
    public string Name => "gml";

    public bool Recognises(TopologyFile input) => !input.IsJson && Opening().IsMatch(input.Text);

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var tokens = new Tokens(input.Text);
        while (!tokens.Skip("graph"))
            ReadValue(tokens, tokens.Text("\"graph\""), [], depth: 1);
        var (top, nodes, edges) = (new Attributes("graph", []), new List<Attributes>(), new List<Attributes>());
        for (tokens.Expect("["); !tokens.Skip("]");)
        {
            var (item, list) =
                (new Attributes(tokens.Where, []), tokens.Is("node") ? nodes : tokens.Is("edge") ? edges : null);
            ReadValue(tokens, tokens.Text("a key or \"]\""), (list is null ? top : item).Values, list is null ? 1 : 0);
            list?.Add(item);
        }

        if (tokens.Next is not null)
            topology.Notes.General.Add($"Ignored what follows the first graph, from {tokens.Where} on.");

        // Ids are mere numbers. What people call a node is its label, if that tells it from the others.
        var labels = nodes.Select(node => node["label"]).Where(label => label is { Length: > 0 }).ToHashSet();
        var byLabel = labels.Count == nodes.Count;
        var (graph, names) = (new AttributeGraph(), new Dictionary<string, string?>());
        foreach (var node in nodes)
        {
            var id = node.Take("id") ?? throw new InvalidInputException(node.Where, "a node needs an id");
            if (!names.TryAdd(id, byLabel ? node.Take("label") : id))
                throw new InvalidInputException(node.Where, $"an earlier node has the id {id} too");
            graph.Nodes.Add(node.Put("id", names[id]));
        }

        var isDirected = top["directed"] == "1";
        foreach (var edge in edges)
        {
            edge.Take("id", "key");
            graph.Edges.Add((edge.Put("from", End(edge, "source")).Put("to", End(edge, "target")), isDirected));
        }

        graph.AddTo(topology);

        // A stray id must not be taken for a label.
        string? End(Attributes edge, string key) =>
            edge.Take(key) is { } id ? names.GetValueOrDefault(id, nodes.Count == 0 ? id : $"id {id}") : null;
    }

    /// <summary>Takes the values of a list at depth 0. Deeper ones are drawing styles, and are skipped.</summary>
    private static void ReadValue(Tokens tokens, string key, List<(string, string)> values, int depth)
    {
        if (!tokens.Skip("["))
        {
            values.Add((key, WebUtility.HtmlDecode(tokens.Text($"a value for \"{key[..Math.Min(key.Length, 40)]}\""))));
            return;
        }

        if (depth == Tokens.MaxDepth)
            throw new InvalidInputException(tokens.Where, "lists are nested too deeply");
        while (!tokens.Skip("]"))
            ReadValue(tokens, tokens.Text("a key or \"]\""), depth == 0 ? values : [], depth + 1);
    }

    [GeneratedRegex(
        """\A(\s|#[^\n]*\n|(creator|version)\s*("[^"]*"|[0-9.]+))*graph\s*\[""",
        RegexOptions.IgnoreCase | RegexOptions.NonBacktracking)]
    private static partial Regex Opening();
}
