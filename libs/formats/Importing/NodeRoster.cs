using Mesh.V1;

namespace Mesh.Formats;

/// <summary>The nodes of a file, each once, by their ids and their other names.</summary>
/// <param name="before">Where entries disagree, the first counts, or the one that did in the version before.</param>
internal sealed class NodeRoster(ImportNotes notes, ImportMemory? before, ImportMemory memory)
{
    private readonly Dictionary<string, string> _aliases = memory.Aliases;
    private readonly List<(string Node, string Address)> _addresses = [];
    private readonly List<(string Node, string Alias)> _listedAliases = [];
    private OrderedDictionary<string, ListedNode> _nodes = [];

    public IEnumerable<string> Ids => _nodes.Keys;

    public ListedNode? Find(string name) =>
        _nodes.TryGetValue(name, out var node) ? node : _aliases.TryGetValue(name, out var id) ? _nodes[id] : null;

    public void Add(ListedNode node)
    {
        if (Prefixes.IsDefaultRoute(node.Id))
            return;
        foreach (var alias in node.Aliases)
        {
            if (_aliases.TryGetValue(alias, out var owner) && owner == node.Id)
                continue;
            var wins = owner is null || before?.Aliases.GetValueOrDefault(alias) == node.Id;
            if (owner is not null)
                notes.Count("Ignored an address of", "node", wins ? owner : node.Id, "an earlier node has it too");
            if (wins)
                _listedAliases.Add((_aliases[alias] = node.Id, alias));
        }

        _addresses.AddRange(node.Addresses.Select(address => (node.Id, address)));
        if (_nodes.TryAdd(node.Id, node))
            return;
        notes.Count("Merged", "node", node.Id, "listed more than once");
        var (first, known) = (_nodes[node.Id], before?.MergedNodes.GetValueOrDefault(node.Id));
        var isPlacer = HasUsablePlace(node)
            && (!HasUsablePlace(first) || (node.Latitude, node.Longitude) == (known?.Latitude, known?.Longitude));
        memory.MergedNodes[node.Id] = _nodes[node.Id] = (isPlacer ? node : first) with
        {
            Name = Choose(first.Name, node.Name, known?.Name),
            Position = Choose(first.Position, node.Position, known?.Position),
            Radios = Math.Max(first.Radios, node.Radios),
            Gateway = first.Gateway || node.Gateway,
            NoRelay = first.NoRelay || node.NoRelay,
            Online = first.Online || node.Online,
        };
    }

    public void Remove(HashSet<string> ids)
    {
        _nodes = new(_nodes.Where(node => !ids.Contains(node.Key)));
        foreach (var (alias, _) in _aliases.Where(alias => ids.Contains(alias.Value)).ToList())
            _aliases.Remove(alias);
    }

    /// <summary>A node that announces a default route is a gateway. Any other network is an address of it.</summary>
    public void Announce(string name, string network)
    {
        if (Prefixes.IsDefaultRoute(network))
            MarkGateway(name);
        else if (Find(name) is { } node)
            _addresses.Add((node.Id, Prefixes.WithLength(network)));
        else
            notes.Count("Dropped", "announced network", network, "no link leads there");
    }

    public void MarkGateway(string name)
    {
        if (Find(name) is { } node)
            _nodes[node.Id] = node with { Gateway = true };
        else
            notes.Count("Dropped", "gateway", name, "no link leads there");
    }

    /// <summary>Those that are online.</summary>
    public IEnumerable<Node> ToNodes()
    {
        var addresses = _addresses.ToLookup(entry => entry.Node, entry => entry.Address);
        var aliases = _listedAliases.ToLookup(entry => entry.Node, entry => entry.Alias);
        foreach (var node in _nodes.Values)
        {
            if (node.Online)
                yield return ToNode(node, aliases[node.Id], addresses[node.Id]);
            else
                notes.Count("Dropped", "node", node.Id, "offline");
        }
    }

    private static T? Choose<T>(T? first, T? next, T? known)
        where T : class => first is null || next?.Equals(known) == true ? next : first;

    private static bool HasUsablePlace(ListedNode node) =>
        node is { Latitude: >= -90 and <= 90, Longitude: >= -180 and <= 180 } and not { Latitude: 0, Longitude: 0 };

    private Node ToNode(ListedNode listed, IEnumerable<string> aliases, IEnumerable<string> addresses)
    {
        var node = new Node
        {
            Id = listed.Id,
            Name = listed.Name ?? "",
            Gateway = listed.Gateway,
            Radios = listed.Radios,
            NoRelay = listed.NoRelay,
        };
        if (listed.Position is not null)
            node.Position = listed.Position;
        if (HasUsablePlace(listed))
            node.Location = new() { Latitude = listed.Latitude!.Value, Longitude = listed.Longitude!.Value };
        else if (listed.Latitude is not null || listed.Longitude is not null)
            notes.Count("Dropped the position of", "node", listed.Id, "it is (0, 0), half given or out of range");

        // The first address is the default next hop, so the node's own come before those that it announces.
        if (addresses.Any(text => NodeAddress.Parse(text) is null))
            notes.Count("Ignored an address of", "node", listed.Id, "it is no unicast IP address");
        var names = aliases.Where(alias => Find(alias)?.Id == listed.Id).Prepend(listed.Id);
        node.Addresses.AddRange(names.Where(name => NodeAddress.ParseHost(name) is not null)
            .Union(addresses.Where(text => NodeAddress.Parse(text) is not null)));
        return node;
    }
}
