using System.Text.RegularExpressions;

namespace Mesh.Formats;

/// <summary>
/// Graphviz dot. olsrd, AREDN and batman label an edge with its cost, or with HNA or TT where it leads to a network or
/// a client. batman draws a router's interfaces as a cluster that is named after the first.
/// </summary>
internal sealed partial class DotFormat : ITopologyFormat
{
    private const string Cluster = "cluster_";

    private static readonly string[] Styles =
        ["shape", "style", "color", "fillcolor", "fontsize", "fontname", "penwidth", "peripheries", "dir", "pos"];

    public string Name => "dot";

    public bool IsWifiMesh => true;

    public bool Recognises(TopologyFile input) => !input.IsJson && Opening().IsMatch(input.Text);

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var dot = new DotGraph(input.Text);
        if (dot.Rest is { } rest)
            topology.Notes.General.Add($"Ignored what follows the first graph, from {rest} on.");
        var routerOf = Interfaces(dot);
        var edges = dot.Edges.ToLookup(edge => edge.Values["label"] is "HNA" or "TT");
        var linked = edges[false].SelectMany(edge => new[] { edge.From, edge.To }).ToHashSet();
        var announced = edges[true].Select(edge => edge.To).Where(name => !linked.Contains(name)).ToHashSet();

        var graph = new AttributeGraph();
        foreach (var (id, node) in dot.Nodes.Where(node =>
            !announced.Contains(node.Key) && Router(node.Key) == node.Key))
        {
            node.Take(Styles);
            graph.Nodes.Add(
                node.Put("id", id).Put("label", node.Take("label") is { } label and not @"\N" ? label : null));
        }

        HashSet<(string, string)> costed = [];
        var listed = topology.InOldOrder(edges[false], edge => (edge.From, edge.To, edge.Values["label"]));
        foreach (var (from, to, edge) in listed)
        {
            edge.Take(Styles);
            var hasCost = edge["label"] is { } label && (Numerals.IsInfinity(label) || Numerals.Parse(label) >= 0);

            // olsrd draws its own links once more, as neighbours.
            if (hasCost && !costed.Add((from, to)))
            {
                topology.Notes.Count("Dropped", new ListedLink(from, to), "listed before");
                continue;
            }

            if (routerOf.Count > 0)
                edge.Put("from radio", from).Put("to radio", to);
            edge.Put("cost", hasCost ? edge.Take("label") : null).Put("from", Router(from)).Put("to", Router(to));
            graph.Edges.Add((edge, IsOneWay: false));
        }

        graph.AddTo(topology, costed.Count > 0 ? "the labels" : null);
        var byKind = edges[true].ToLookup(edge => edge.To.Contains('/'));
        foreach (var (router, network, _) in byKind[true])
            topology.Nodes.Announce(Router(router), network);
        foreach (var router in byKind[false].Select(edge => Router(edge.From)).Distinct())
            topology.Notes.Count("Skipped the clients of", "node", router, "they do not route");
        if (routerOf.Count > 0)
            topology.Notes.General.Add(BatadvFormat.HiddenNeighbours);

        string Router(string name) => routerOf.GetValueOrDefault(name, name);
    }

    /// <summary>By interface, its router.</summary>
    private static Dictionary<string, string> Interfaces(DotGraph dot)
    {
        Dictionary<string, string> routerOf = [];
        foreach (var (name, members) in dot.Subgraphs)
        {
            if (!name.StartsWith(Cluster, StringComparison.Ordinal) || !members.Contains(name[Cluster.Length..]))
                continue;
            foreach (var member in members)
                routerOf.TryAdd(member, name[Cluster.Length..]);
        }

        return routerOf;
    }

    [GeneratedRegex(
        """\A(\s|(//|#)[^\n]*\n|/\*(?s:.*?)\*/)*(strict\s+)?(di)?graph\s*("[^"]*"|[\w.]+)?\s*\{""",
        RegexOptions.IgnoreCase | RegexOptions.NonBacktracking)]
    private static partial Regex Opening();
}
