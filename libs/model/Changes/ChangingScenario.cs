using System.Diagnostics.CodeAnalysis;
using Mesh.V1;

namespace Mesh.Model;

/// <summary>
/// A scenario under a sequence of changes. It remembers what is down, so that it can come back as it was. Messages
/// are replaced and never edited, which lets copies and snapshots share them.
/// </summary>
public sealed partial class ChangingScenario
{
    private const double FreeSpaceExponent = 2;

    private readonly Limits _limits;
    private readonly double _capacityTolerance;
    private Scenario _start;
    private Network _startNetwork;
    private ScenarioReader _reader;
    private Interference _model;
    private OrderedDictionary<string, Node> _nodes;
    private OrderedDictionary<string, Link> _links;
    private List<Conflict> _conflicts;
    private List<PathLoss> _losses;
    private List<AudiblePair> _audible;
    private HashSet<string> _downNodes = [];
    private HashSet<string> _downLinks = [];

    // Null while the flows are the start's default ones: written out, each of them lists every gateway.
    private OrderedDictionary<string, Flow>? _flows;

    /// <param name="network">What <paramref name="start"/> was read as.</param>
    /// <param name="capacityTolerance">A link keeps its capacity while snapshots stay within this share of it.</param>
    public ChangingScenario(Scenario start, Network network, Limits limits, double capacityTolerance = 0)
    {
        (_start, _startNetwork, _limits, _capacityTolerance) = (start, network, limits, capacityTolerance);
        _reader = new(limits, start, network);
        _nodes = ById(start.Nodes, node => node.Id);
        _links = ById(start.Links.Count > 0 ? start.Links : network.Links.Select(WriteOut), LinkIds.IdOrDefault);
        _flows = start.Flows.Count > 0 ? ById(start.Flows.Select(WithEnds), flow => flow.Id) : null;
        (_conflicts, _losses) = ([.. start.Interference?.Conflicts ?? []], [.. start.Interference?.PathLosses ?? []]);
        _audible = [.. start.Interference?.AudiblePairs ?? []];
        _model = start.Interference?.Clone() ?? new();
        _model.Conflicts.Clear();
        _model.PathLosses.Clear();
        _model.AudiblePairs.Clear();
    }

    private ChangingScenario(ChangingScenario other)
    {
        (_limits, _capacityTolerance) = (other._limits, other._capacityTolerance);
        Become(other);
    }

    private OrderedDictionary<string, Flow> Flows =>
        _flows ??= ById(_startNetwork.Flows.Select(WriteOut), flow => flow.Id);

    private bool IsSummed => _model.Model == InterferenceModel.Sinr;

    public ChangingScenario Copy() => new(this);

    /// <summary>The scenario as it stands, without the links that are down and the pins that are broken.</summary>
    public (Scenario Scenario, Network Network) Snapshot()
    {
        var (scenario, network) = Read(IsUsable);

        // That a link is too faint for any rate shows only once it has been read.
        return network.IsSummed && network.Flows.Any(flow => flow is { Path.IsEmpty: false, Routable: false })
            ? Read(link => network.Links[network.LinkPositions[link.IdOrDefault()]].Usable)
            : (scenario, network);
    }

    private static OrderedDictionary<string, T> ById<T>(IEnumerable<T> items, Func<T, string> id) =>
        new(items.Select(item => KeyValuePair.Create(id(item), item)));

    /// <summary>Spells out the ends that a pinned path implies, so that they outlast the pin.</summary>
    private static Flow WithEnds(Flow given)
    {
        if (given is { Sources.Count: > 0, Destinations.Count: > 0 })
            return given;
        var flow = given.Clone();
        if (flow.Sources.Count == 0)
            flow.Sources.Add(flow.Path[0]);
        if (flow.Destinations.Count == 0)
            flow.Destinations.Add(flow.Path[^1]);
        return flow;
    }

    private static Node Without(Node given, bool place, bool gateway)
    {
        var node = given.Clone();
        if (place)
            node.ClearPlace();
        node.Gateway &= !gateway;
        return node;
    }

    [MemberNotNull(nameof(_start), nameof(_startNetwork), nameof(_reader), nameof(_nodes), nameof(_links))]
    [MemberNotNull(nameof(_model), nameof(_conflicts), nameof(_losses), nameof(_audible))]
    private void Become(ChangingScenario other)
    {
        (_start, _startNetwork, _reader) = (other._start, other._startNetwork, other._reader);
        (_nodes, _links, _conflicts) = (new(other._nodes), new(other._links), [.. other._conflicts]);
        (_downNodes, _downLinks) = ([.. other._downNodes], [.. other._downLinks]);
        (_model, _losses, _audible) = (other._model, [.. other._losses], [.. other._audible]);
        (_flows, _outside) = (other._flows is null ? null : new(other._flows), other._outside);
    }

    private (Scenario Scenario, Network Network) Read(Func<Link, bool> isUsable)
    {
        var scenario = Settings();
        scenario.Links.AddRange(_links.Where(link => IsUp(link.Key)).Select(link => link.Value));
        scenario.Interference.Conflicts.AddRange(_conflicts.Where(pair => IsUp(pair.First) && IsUp(pair.Second)));
        scenario.Interference.PathLosses.AddRange(_losses);
        scenario.Interference.AudiblePairs.AddRange(_audible);
        var unpinned = AddFlows(scenario, isUsable);

        // An empty list asks for defaults, unless the scenario lacks what those are derived from.
        var (noLinks, noFlows) = (scenario.Links.Count == 0, _flows is { Count: 0 });
        var nodes = noLinks || noFlows ? _nodes.Values.Select(node => Without(node, noLinks, noFlows)) : _nodes.Values;
        scenario.Nodes.AddRange(WithListeners(nodes, scenario));
        if (noLinks && IsSummed)
            scenario.Interference = new();

        var network = _reader.Read(scenario);
        if (noLinks || noFlows)
            network.Warnings = [noFlows ? "There are no flows." : "No link is up."];
        if (unpinned.Count > 0)
        {
            network.Warnings = network.Warnings.Add(
                $"The pinned path of {Wording.Some("flow", unpinned)} is broken: any route will do until it returns.");
        }

        return (scenario, network);
    }

    /// <summary>
    /// The SINR model wants a measurement or an exponent of each node on the air, and a node's last measurement can
    /// go with another node. All that it sent on has gone too, so any exponent lets it go on listening.
    /// </summary>
    private IEnumerable<Node> WithListeners(IEnumerable<Node> nodes, Scenario scenario)
    {
        if (!IsSummed || scenario.Radio is { HasPathLossExponent: true })
            return nodes;
        HashSet<string> listeners = [.. scenario.Links.Select(link => link.Target)];
        listeners.ExceptWith(scenario.Links.Where(link => !link.Wired).Select(link => link.Source));
        listeners.ExceptWith(scenario.Interference.PathLosses.SelectMany(loss => new[] { loss.Source, loss.Target }));
        return nodes.Select(node => listeners.Contains(node.Id) && node.Radio is not { HasPathLossExponent: true }
            ? new(node) { Radio = new(node.Radio ?? new()) { PathLossExponent = FreeSpaceExponent } }
            : node);
    }

    /// <returns>The ids of the flows that went in without their pins.</returns>
    private List<string> AddFlows(Scenario scenario, Func<Link, bool> isUsable)
    {
        List<string> unpinned = [];
        HashSet<(string, string)>? hops = null;
        foreach (var (id, flow) in _flows ?? [])
        {
            if (flow.Path.Count == 0 || PinHolds(flow))
            {
                scenario.Flows.Add(flow);
                continue;
            }

            var free = flow.Clone();
            free.Path.Clear();
            scenario.Flows.Add(free);
            unpinned.Add(id);
        }

        return unpinned;

        bool PinHolds(Flow flow)
        {
            hops ??= [.. scenario.Links.Where(isUsable).Select(link => (link.Source, link.Target))];
            return flow.Sources.Contains(flow.Path[0]) && flow.Destinations.Contains(flow.Path[^1])
                && flow.Path.Zip(flow.Path.Skip(1)).All(hops.Contains);
        }
    }

    private static bool IsUsable(Link link) =>
        link.ChannelCapacitiesMbps is not { Count: > 0 } capacities
        || (link.Channel > 0 ? capacities[link.Channel - 1] : capacities.Max()) > 0;

    private bool IsUp(string link) =>
        !_downLinks.Contains(link)
        && (_downNodes.Count == 0
            || !_downNodes.Contains(_links[link].Source) && !_downNodes.Contains(_links[link].Target));

    /// <summary>All that only a snapshot can change, with every list empty.</summary>
    private Scenario Settings() => new()
    {
        Radio = _start.Radio,
        Interference = _model.Clone(),
        Fairness = _start.Fairness,
        Channels = _start.Channels,
    };

    private Link WriteOut(NetworkLink link) =>
        new() { Source = StartId(link.Source), Target = StartId(link.Target), CapacityMbps = link.Capacity };

    private Flow WriteOut(NetworkFlow flow) => new()
    {
        Id = flow.Id,
        Sources = { flow.Sources.Select(StartId), _outside is { Id: var outside } ? [outside] : [] },
        Destinations = { flow.Destinations.Select(StartId) },
    };

    private string StartId(int node) => _startNetwork.Nodes[node].Id;
}
