using System.Globalization;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>
/// Makes a scenario of what a file lists. The defaults for imports are applied here, for all formats.
/// </summary>
internal sealed class TopologyBuilder
{
    private readonly OrderedDictionary<string, ListedNode> _nodes = [];
    private readonly Dictionary<string, string> _aliases = [];
    private readonly List<ListedLink> _links = [];
    private readonly Dictionary<(string Source, string Target), ListedExit> _exits = [];

    public ImportNotes Notes { get; } = new();

    /// <summary>Mbit/s of the format's radios, unless the user says otherwise.</summary>
    public double RadioMbps { get; set; } = ImportOptions.DefaultRadioMbps;

    public InterferenceModel Model { get; set; } = InterferenceModel.Hop;

    /// <summary>0 if the format knows no channels.</summary>
    public int Channels { get; set; }

    public void Add(ListedNode node)
    {
        foreach (var alias in node.Aliases)
        {
            if (!_aliases.TryAdd(alias, node.Id) && _aliases[alias] != node.Id)
                Notes.Count("Ignored an address of", "node", node.Id, "an earlier node has it too");
        }

        if (_nodes.TryAdd(node.Id, node))
            return;

        Notes.Count("Merged", "node", node.Id, "listed more than once");
        var first = _nodes[node.Id];
        _nodes[node.Id] = (HasUsablePlace(first) || !HasUsablePlace(node) ? first : node) with
        {
            Name = first.Name ?? node.Name,
            Position = first.Position ?? node.Position,
            Radios = Math.Max(first.Radios, node.Radios),
            Gateway = first.Gateway || node.Gateway,
            Online = first.Online || node.Online,
            Aliases = [.. first.Aliases, .. node.Aliases],
            Addresses = [.. first.Addresses, .. node.Addresses],
        };
    }

    public void Add(ListedLink link) => _links.Add(link);

    /// <summary>For formats that list no nodes, or only some.</summary>
    public void AddEndsAsNodes()
    {
        var whole = _links.Where(link => link.Source.Length > 0 && link.Target.Length > 0);
        foreach (var end in whole.SelectMany(link => new[] { link.Source, link.Target }).Where(end =>
            Find(end) is null))
        {
            Add(new ListedNode(end));
        }


        // With no list of nodes to check against, a slip in an id makes a new node.
        foreach (var id in _nodes.Keys.GroupBy(Spelling.Look).Where(ids => ids.Count() > 1).SelectMany(ids => ids))
            Notes.Count("Kept apart", "node", id, "their ids look alike, but differ");
    }

    public void MarkGateway(string name)
    {
        if (Find(name) is { } node)
            _nodes[node.Id] = node with { Gateway = true };
        else
            Notes.Count("Dropped", "gateway", name, "no link leads there");
    }

    /// <summary>For a network that a node announces.</summary>
    public void AddNetwork(string name, string network)
    {
        if (Find(name) is { } node)
            _nodes[node.Id] = node with { Addresses = [.. node.Addresses, network] };
        else
            Notes.Count("Dropped", "announced network", network, "no link leads there");
    }

    /// <summary>For a router's own view of a neighbour, by its address. The first for two nodes counts.</summary>
    public void AddExit(string name, string neighbour, string? device)
    {
        if ((Find(name), Find(neighbour)) is ({ } source, { } target))
            _exits.TryAdd((source.Id, target.Id), new(device, neighbour == target.Id ? null : neighbour));
    }

    public ImportResult Build(ImportOptions options)
    {
        var scenario = new Scenario { Interference = new() { Model = Model }, Channels = Channels };
        foreach (var node in _nodes.Values)
        {
            if (node.Online)
                scenario.Nodes.Add(ToNode(node));
            else
                Notes.Count("Dropped", "node", node.Id, "offline");
        }

        AddLinks(scenario, options);
        if (options.Gateways.Count > 0)
            Gateways.Replace(scenario, [.. options.Gateways.Select(id => Find(id)?.Id ?? id)], Notes.General);
        Downloads.AssumeGateways(scenario, Notes.General);
        if (options.FlowsTable is { } flows)
            FlowsTable.Replace(scenario, flows, name => Find(name) is { Online: true } node ? node.Id : null, Notes);
        else
            Downloads.AddTo(scenario, Notes.General);
        return new(scenario, Notes.ToWarnings());
    }

    private static bool HasUsablePlace(ListedNode node) =>
        node is { Latitude: >= -90 and <= 90, Longitude: >= -180 and <= 180 } and not { Latitude: 0, Longitude: 0 };

    private Node ToNode(ListedNode listed)
    {
        var node =
            new Node { Id = listed.Id, Name = listed.Name ?? "", Gateway = listed.Gateway, Radios = listed.Radios };
        if (listed.Position is not null)
            node.Position = listed.Position;
        if (HasUsablePlace(listed))
            node.Location = new() { Latitude = listed.Latitude!.Value, Longitude = listed.Longitude!.Value };
        else if (listed.Latitude is not null || listed.Longitude is not null)
            Notes.Count("Dropped the position of", "node", listed.Id, "it is (0, 0), half given or out of range");
        node.Addresses.AddRange(AddressesOf(listed));
        return node;
    }

    /// <summary>The first is the default next hop, so the node's own come before those that it announces.</summary>
    private IEnumerable<string> AddressesOf(ListedNode listed)
    {
        if (listed.Addresses.Any(text => NodeAddress.Parse(text) is null))
            Notes.Count("Ignored an address of", "node", listed.Id, "it is no unicast IP address");
        var names = listed.Aliases.Where(alias => Find(alias)?.Id == listed.Id).Prepend(listed.Id);
        return names.Where(name => NodeAddress.ParseHost(name) is not null)
            .Union(listed.Addresses.Where(text => NodeAddress.Parse(text) is not null));
    }

    private void SetExit(Link link, ListedExit exit)
    {
        if (exit.Device is { } device && DeviceName.IsValid(device))
            link.Device = device;
        else if (exit.Device is not null)
            Notes.Count("Ignored the device of", "link", link.IdOrDefault(), "it is no name of a network device");
        if (NodeAddress.ParseHost(exit.NextHop) is not null)
            link.NextHop = exit.NextHop;
        else if (exit.NextHop is not null)
            Notes.Count("Ignored the next hop of", "link", link.IdOrDefault(), "it is no unicast IP address");
    }

    private void AddLinks(Scenario scenario, ImportOptions options)
    {
        var radioMbps = options.RadioMbps ?? RadioMbps;
        var wiredMbps = options.WiredMbps ?? ImportOptions.DefaultWiredMbps;
        var copies = new Dictionary<string, int>();
        var (radios, wires) = (0, 0);
        foreach (var (source, target, delivery, entry) in LinkPairing.Directions(LinksBetweenLiveNodes(), Notes))
        {
            var lossless = entry.CapacityMbps ?? (entry.Wired ? wiredMbps : radioMbps);
            var link = new Link
            {
                Source = source,
                Target = target,
                Wired = entry.Wired,
                CapacityMbps = entry.Wired ? lossless : Scaled(lossless, delivery),
                ChannelCapacitiesMbps = { entry.ChannelDeliveries.Select(share => Scaled(lossless, share)) },
            };
            radios += entry is { CapacityMbps: null, Wired: false } ? 1 : 0;
            wires += entry is { CapacityMbps: null, Wired: true } ? 1 : 0;
            var plain = link.IdOrDefault();
            while (!copies.TryAdd(link.IdOrDefault(), 1))
                link.Id = $"{plain}#{++copies[plain]}";
            SetExit(link, _exits.GetValueOrDefault((source, target), entry.Exit));
            scenario.Links.Add(link);
        }

        NoteCapacity(radios, "radio", $"{radioMbps} Mbit/s × delivery ratio", options.RadioMbps);
        NoteCapacity(wires, "wired", $"{wiredMbps} Mbit/s", options.WiredMbps);
        if (Model == InterferenceModel.NodeExclusive)
            Notes.General.Add("Assumed narrow beams: only links that share a node conflict.");
        else if (scenario.Links.Any(link => !link.Wired))
            Notes.General.Add("Assumed the hop model: a sender disturbs every node that it has a radio link to.");
    }

    /// <summary>Nine digits are more than any file measures, and keep 50 × 0.9 from being 45.00000000000001.</summary>
    private static double Scaled(double mbps, double delivery) => delivery is 0 or 1
        ? mbps * delivery
        : Math.Max(double.Parse($"{mbps * delivery:G9}", CultureInfo.CurrentCulture), double.Epsilon);

    private void NoteCapacity(int links, string kind, string capacity, double? option)
    {
        var counted = Wording.Count(links, $"directed {kind} link");
        if (links > 0)
            Notes.General.Add($"Assumed {capacity} on {counted} (--{kind}-mbps).");
        else if (option is not null)
            Notes.General.Add($"--{kind}-mbps has no effect: there is no {kind} link without a capacity.");
    }

    private List<ListedLink> LinksBetweenLiveNodes()
    {
        List<ListedLink> kept = [];
        List<string> unknown = [];
        var dangling = 0;
        foreach (var link in _links)
        {
            var (source, target) = (Find(link.Source), Find(link.Target));
            if (link.Source.Length == 0 || link.Target.Length == 0)
            {
                Notes.Count("Dropped", link, "an end is missing");
            }
            else if (source is null || target is null)
            {
                dangling++;
                unknown.AddRange(new[] { link.Source, link.Target }.Where(end => Find(end) is null));
            }
            else if (!source.Online || !target.Online)
            {
                Notes.Count("Dropped", link, "an end is offline");
            }
            else if (source.Id == target.Id)
            {
                Notes.Count("Dropped", link, "both ends are the same node");
            }
            else
            {
                kept.Add(link with
                {
                    Source = source.Id,
                    Target = target.Id,
                    SourceInterface = link.SourceInterface ?? (link.Source == source.Id ? null : link.Source),
                    TargetInterface = link.TargetInterface ?? (link.Target == target.Id ? null : link.Target),
                    Exit = Toward(link.Exit, link.Target, target),
                    ReverseExit = Toward(link.ReverseExit, link.Source, source),
                });
            }
        }

        if (dangling > 0)
        {
            Notes.General.Add(
                $"Dropped {Wording.Count(dangling, "link")} to {Wording.Some("node", [.. unknown.Distinct()])} " +
                "that the file does not list.");
        }

        return kept;
    }

    /// <summary>A link that names its end by another of the node's addresses arrives at that address.</summary>
    private static ListedExit Toward(ListedExit exit, string end, ListedNode node) =>
        end != node.Id && NodeAddress.ParseHost(end) is not null ? exit with { NextHop = exit.NextHop ?? end } : exit;

    private ListedNode? Find(string name) =>
        _nodes.TryGetValue(name, out var node) ? node : _aliases.TryGetValue(name, out var id) ? _nodes[id] : null;
}
