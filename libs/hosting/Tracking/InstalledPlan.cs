using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>An earlier plan, seen from the network as it is now. After a resume it can be anything.</summary>
internal sealed class InstalledPlan
{
    /// <summary>Loads and windows that differ by no more than this have only been through arithmetic.</summary>
    private const double Rounding = 1e-13;

    private static readonly LinkPlan Idle = new();

    private readonly Plan _plan;
    private readonly Network _network;
    private readonly Dictionary<string, FlowPlan> _flows;

    public InstalledPlan(Plan plan, Network network)
    {
        (_plan, _network, _flows) = (plan, network, plan.Flows.ToDictionary(flow => flow.Id));
        List<Transmission> schedule = new(plan.Links.Count);
        foreach (var link in plan.Links)
        {
            var isThere = network.LinkPositions.TryGetValue(link.Id, out var index);
            for (var next = 0; isThere && next < link.Windows.Count; next++)
            {
                var window = link.Windows[next];
                schedule.Add(new(new(index), window.Channel - 1, window.Start, window.End));
            }
        }

        Solution = new([.. Enumerable.Range(0, network.Flows.Length).Select(flow => PathsOf(new(flow)))], 0, schedule);
    }

    /// <summary>A path that no longer works has its rate, but no links.</summary>
    public ScheduledSolution Solution { get; }

    /// <summary>For each link, its channel from 0; null if the plan gives it none that exists.</summary>
    public int?[] Channels()
    {
        var channels = new int?[_network.Links.Length];
        foreach (var link in _plan.Links.Where(link => link.Channel > 0 && link.Channel <= _network.Channels))
        {
            if (_network.LinkPositions.TryGetValue(link.Id, out var index))
                channels[index] = link.Channel - 1;
        }

        return channels;
    }

    /// <summary>
    /// The network with flows held to their paths; null if there are none. A flow that has lost any of its paths must
    /// be installed anew anyway, so it is left free.
    /// </summary>
    public Network? HeldToRoutes() => !Solution.Paths.Any(AreWhole) ? null : _network.WithRoutes(flow =>
        AreWhole(Solution.Paths[flow])
            ? Solution.Paths[flow].Select(path => Array.ConvertAll(path.Links, link => link.Value))
            : _network.Flows[flow].Routes);

    /// <summary>Its flows and links under another plan's options, with no claims; null if flows differ.</summary>
    public Plan? Unclaimed(Plan other)
    {
        var isComplete = _flows.Count == _network.Flows.Length && other.Flows.All(flow =>
            _flows.TryGetValue(flow.Id, out var own) && own.HasReason == flow.HasReason);
        return !isComplete ? null : new()
        {
            Problem = other.Problem,
            Method = other.Method,
            Options = other.Options,
            Flows = { _network.Flows.Select(flow => _flows[flow.Id]) },
            Links = { InOrder(_plan.Links) },
            Nodes = { _plan.Nodes.IntersectBy(_network.Nodes.Select(node => node.Id), node => node.Id) },
            CongestedGroups = { _plan.CongestedGroups.Where(group => group.Links.All(IsLink)) },
            HiddenSenders = { _plan.HiddenSenders.Where(hidden => IsLink(hidden.Link)) },
        };
    }

    /// <summary>
    /// Gives a plan that was mended from this one the very entries of the flows and links that it has not touched.
    /// Every price moves a little with any change, and a delta would have to list them all.
    /// </summary>
    public void PassOnTo(Plan mended)
    {
        for (var index = 0; index < mended.Flows.Count; index++)
        {
            if (_flows.TryGetValue(mended.Flows[index].Id, out var old) && old.Equals(mended.Flows[index]))
                mended.Flows[index] = old;
        }

        var links = new LinkPlan?[_network.Links.Length];
        foreach (var link in mended.Links.Where(link => link.LoadMbps > 0))
            links[_network.LinkPositions[link.Id]] = link;
        foreach (var old in _plan.Links)
        {
            if (_network.LinkPositions.TryGetValue(old.Id, out var index) && AreAlike(old, links[index] ?? Idle))
                links[index] = old;
        }

        mended.Links.Clear();
        mended.Links.Add(links.OfType<LinkPlan>());
    }

    private static bool AreWhole(RoutedPath[] paths) => paths.Length > 0 && paths.All(path => path.Links.Length > 0);

    private static bool AreAlike(LinkPlan one, LinkPlan other)
    {
        var areAlike = IsNear(one.LoadMbps, other.LoadMbps) && one.Windows.Count == other.Windows.Count;
        for (var window = 0; areAlike && window < one.Windows.Count; window++)
            areAlike = AreAlike(one.Windows[window], other.Windows[window]);
        return areAlike;
    }

    private static bool AreAlike(Window one, Window other) =>
        one.Channel == other.Channel && IsNear(one.Start, other.Start) && IsNear(one.End, other.End);

    private static bool IsNear(double one, double other) => Math.Abs(one - other) <= Rounding * Math.Max(one, other);

    private bool IsLink(string id) => _network.LinkPositions.ContainsKey(id);

    private IEnumerable<LinkPlan> InOrder(IEnumerable<LinkPlan> links) =>
        links.Where(link => IsLink(link.Id)).OrderBy(link => _network.LinkPositions[link.Id]);

    private RoutedPath[] PathsOf(FlowIndex flow) => _flows.TryGetValue(_network[flow].Id, out var own)
        ? [.. own.Paths.Where(path => path.RateMbps >= 0 && double.IsFinite(path.RateMbps))
            .Select(path => RoutedPath.Of(Carry(flow, path), path.RateMbps))]
        : [];

    /// <summary>The flow's pin or given route may have returned, or its id may have passed to another flow.</summary>
    private int[] Carry(FlowIndex flow, FlowPath path) =>
        GivenRoutes.FaultOf(_network, _network[flow], path.Links, out var links) is null
        && (_network[flow].Routes.IsEmpty || _network.Allows(flow, links))
            ? links
            : [];
}
