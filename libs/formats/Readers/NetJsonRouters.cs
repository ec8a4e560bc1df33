using System.Text.Json;

namespace Mesh.Formats;

/// <summary>
/// Finds the routers among the nodes of NetJSON graphs. OLSRv2 lists prefixes as nodes too, and each router once for
/// IPv4 and once for IPv6.
/// </summary>
internal sealed class NetJsonRouters
{
    private readonly JsonFile _file;
    private readonly TopologyBuilder _topology;

    /// <summary>By the id of a router in the second address family, its id in the first.</summary>
    private readonly Dictionary<string, string> _twins = [];

    private readonly HashSet<string> _leftOut = [];

    public NetJsonRouters(JsonFile file, List<JsonElement> graphs, TopologyBuilder topology)
    {
        (_file, _topology) = (file, topology);
        var listed = graphs.ConvertAll(graph => (Graph: graph, Nodes: file.Objects(graph, "nodes")));
        var all = listed.SelectMany(one => one.Nodes).ToList();
        var ids = all.Select(Id).ToHashSet();
        var isDualStack = all.Exists(node => ids.Contains(Property(node, "dualstack_id") ?? ""));
        if (isDualStack)
            listed = [.. listed.OrderByDescending(one => one.Nodes.Count(node => PrefixOf(node) is null))];
        Graphs = listed.ConvertAll(one => one.Graph);

        var first = listed.Take(1).SelectMany(one => one.Nodes).Select(Id).ToHashSet();
        foreach (var node in isDualStack ? all : [])
        {
            if (Property(node, "dualstack_id") is { } twin && first.Contains(twin) != first.Contains(Id(node)))
                _twins.TryAdd(first.Contains(twin) ? Id(node) : twin, first.Contains(twin) ? twin : Id(node));
        }

        foreach (var node in listed.SelectMany(one => one.Nodes).Where(node => PrefixOf(node) is null))
        {
            // Only a router's neighbours show their second address. Keeping the others would count their links twice.
            if (!isDualStack || first.Contains(Id(node)))
                topology.Add(ReadNode(node));
            else if (!_twins.ContainsKey(Id(node)) && _leftOut.Add(Id(node)))
                topology.Notes.Count("Left out", "node", Id(node), "it may be another router's second address");
        }

        foreach (var node in all.Where(node => PrefixOf(node) is not null))
            _leftOut.Add(Id(node));
        AnnouncePrefixes(all);
    }

    /// <summary>The one that has all routers comes first.</summary>
    public List<JsonElement> Graphs { get; }

    public string IdOf(string name) => _twins.GetValueOrDefault(name, name);

    /// <summary>Whether a link may be one between routers.</summary>
    public bool Joins(string source, string target) => !_leftOut.Contains(source) && !_leftOut.Contains(target);

    private static string? Property(JsonElement node, string name) =>
        JsonFile.Member(JsonFile.Member(node, "properties"), name)?.ToString() is { Length: > 0 } text ? text : null;

    private string Id(JsonElement node) => _file.RequiredText(node, "id");

    /// <summary>OLSRv2 calls one <c>id_ROUTER_PREFIX</c>. Null for a router.</summary>
    private string? PrefixOf(JsonElement node) => Property(node, "type") is "lan" or "attached" or "hna"
        ? Id(node).Split('_', ' ').FirstOrDefault(part => part.Contains('/'), Id(node))
        : null;

    private void AnnouncePrefixes(List<JsonElement> nodes)
    {
        var owners = Graphs.SelectMany(graph => _file.Objects(graph, "links"))
            .ToLookup(link => _file.Text(link, "target"), link => _file.Text(link, "source") ?? "");
        foreach (var node in nodes.Where(node => PrefixOf(node) is not null))
        {
            foreach (var owner in Property(node, "router_id") is { } router ? [router] : owners[Id(node)])
                _topology.Nodes.Announce(IdOf(owner), PrefixOf(node)!);
            _topology.Notes.Count("Left out", "node", Id(node), "it is a network that a router announces");
        }
    }

    private ListedNode ReadNode(JsonElement node)
    {
        var properties = JsonFile.Member(node, "properties");
        var location = JsonFile.Member(node, "location") ?? JsonFile.Member(properties, "location");
        return new(Id(node))
        {
            Name = _file.Text(node, "label") ?? _file.Text(node, "name") ?? Property(node, "hostname"),
            Latitude = JsonFile.Degrees(location, "lat"),
            Longitude = JsonFile.Degrees(location, "lng"),
            Gateway = JsonFile.Says(properties, "gateway", "true") || JsonFile.Says(properties, "is_gateway", "true")
                || Vocabulary.IsGatewayRole(Property(node, "type")),
            Online = Vocabulary.IsUp(Property(node, "status")) ?? true,
            Aliases = [.. _file.Items(node, "local_addresses").Select(_file.Text)],
            Addresses = [.. new[] { Property(node, "router_addr"), Property(node, "dualstack_addr") }.OfType<string>()
                .Where(address => address != "-")],
        };
    }
}
