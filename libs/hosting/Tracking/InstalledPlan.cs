using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>An earlier plan, seen from the network as it is now. After a resume it can be anything.</summary>
internal sealed class InstalledPlan
{
    /// <summary>Loads and windows that differ by no more than this have only been through arithmetic.</summary>
    private const double Rounding = 1e-13;

    private readonly Plan _plan;
    private readonly Network _network;
    private readonly Dictionary<string, FlowPlan> _flows;

    public InstalledPlan(Plan plan, Network network)
    {
        (_plan, _network, _flows) = (plan, network, plan.Flows.ToDictionary(flow => flow.Id));
        RoutedPath[][] paths = [.. network.Flows.Select((flow, index) =>
            (_flows.GetValueOrDefault(flow.Id)?.Paths ?? [])
                .Where(path => path.RateMbps >= 0 && double.IsFinite(path.RateMbps))
                .Select(path => RoutedPath.Of(Carry(new(index), path), path.RateMbps)).ToArray())];
        Solution = new(paths, 0,
        [
            .. from link in plan.Links
               where network.LinkPositions.ContainsKey(link.Id)
               from window in link.Windows
               select new Transmission(
                   new(network.LinkPositions[link.Id]), window.Channel - 1, window.Start, window.End),
        ]);
    }

    /// <summary>A path that no longer works has its rate, but no links.</summary>
    public ScheduledSolution Solution { get; }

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
    /// Gives a plan that was mended from this one the very entries of the links that it has not touched. Every price
    /// moves a little with any change, and a delta would have to list them all.
    /// </summary>
    public void PassOnTo(Plan mended)
    {
        var links = mended.Links.Where(link => link.LoadMbps > 0).ToDictionary(link => link.Id);
        foreach (var old in _plan.Links)
        {
            var now = links.GetValueOrDefault(old.Id) ?? new();
            if (IsNear(old.LoadMbps, now.LoadMbps) && old.Windows.Count == now.Windows.Count
                && old.Windows.Zip(now.Windows, AreAlike).All(isAlike => isAlike))
            {
                links[old.Id] = old;
            }
        }

        mended.Links.Clear();
        mended.Links.Add(InOrder(links.Values));
    }

    private static bool AreWhole(RoutedPath[] paths) => paths.Length > 0 && paths.All(path => path.Links.Length > 0);

    private static bool AreAlike(Window one, Window other) =>
        one.Channel == other.Channel && IsNear(one.Start, other.Start) && IsNear(one.End, other.End);

    private static bool IsNear(double one, double other) => Math.Abs(one - other) <= Rounding * Math.Max(one, other);

    private bool IsLink(string id) => _network.LinkPositions.ContainsKey(id);

    private IEnumerable<LinkPlan> InOrder(IEnumerable<LinkPlan> links) =>
        links.Where(link => IsLink(link.Id)).OrderBy(link => _network.LinkPositions[link.Id]);

    /// <summary>The flow's pin or given route may have returned, or its id may have passed to another flow.</summary>
    private int[] Carry(FlowIndex flow, FlowPath path) =>
        GivenRoutes.FaultOf(_network, _network[flow], path.Links) is null
        && path.Links.Select(id => _network.LinkPositions[id]).ToArray() is var links && _network.Allows(flow, links)
            ? links
            : [];
}
