using System.Collections.Immutable;
using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverMilp;

/// <summary>A flow that has a route.</summary>
/// <param name="Rate">Mbit/s: its demand, kept within its rate limits.</param>
/// <param name="Path">The nodes that it is pinned to, if any. Parallel links may still leave a choice.</param>
/// <param name="Routes">If there are any, the only paths that it may take, by the problem's link numbers.</param>
internal sealed record Demand(
    FlowIndex Index, double Weight, double Rate, ImmutableArray<int> Sources, ImmutableArray<int> Destinations,
    ImmutableArray<int> Path, int[][] Routes);

/// <summary>
/// The routes problem by index. It holds only the flows that have a route and the links that can be used, and numbers
/// the links anew, so that those that share airtime lie close in memory. Nodes keep their numbers. For one thread.
/// </summary>
internal sealed class RoutingProblem
{
    private readonly int[] _numbers;

    public RoutingProblem(Network network, Reach reach, SolveControl control)
    {
        Network = network;
        int[] links = [.. LocalOrder.Links(network).Where(link => network.Links[link].Usable)];
        NetworkLinks = Array.ConvertAll(links, link => new LinkIndex(link));
        _numbers = new int[network.Links.Length];
        Array.Fill(_numbers, -1);
        foreach (var (number, link) in links.Index())
            _numbers[link] = number;
        var given = Array.ConvertAll(NetworkLinks, link => network[link]);
        Graph = Digraph.Of(
            NodeCount, [.. given.Select(link => link.Source)], [.. given.Select(link => link.Target)],
            network.Graph.Relays);
        Airtime = Array.ConvertAll(given, FixedRoutes.AirtimeOf);
        Sharing = new(network, reach, links, _numbers);
        Flows = [.. network.Flows.Index().Where(entry => entry.Item.Routable).Select(entry => DemandOf(entry.Index))];
        (Cancelled, First) = (control.Cancelled, FirstRoutes.OfLeastAirtime(network, control));
        LeastAirtime = Renumber(First);
    }

    public Network Network { get; }

    /// <summary>Says that nobody waits for an answer any more.</summary>
    public CancellationToken Cancelled { get; }

    public Demand[] Flows { get; }

    public int NodeCount => Network.Nodes.Length;

    public int LinkCount => NetworkLinks.Length;

    public LinkIndex[] NetworkLinks { get; }

    public Digraph Graph { get; }

    public int[] Source => Graph.Tail;

    public int[] Target => Graph.Head;

    /// <summary>For each link, the share of all time that one Mbit/s takes.</summary>
    public double[] Airtime { get; }

    public AirSharing Sharing { get; }

    /// <summary>Scratch space for one plain search at a time.</summary>
    public ShortestPaths Search => field ??= new(NodeCount);

    /// <summary>For each flow, its path of least airtime: a valid answer, and the one to compare with.</summary>
    public int[][] LeastAirtime { get; }

    /// <summary>Where those paths come from. If time ran out, some are longer than the shortest.</summary>
    public FirstRoutes First { get; }

    /// <summary>The routing on <see cref="LeastAirtime"/>. It is only read.</summary>
    public Routing Usual => field ??= new(this, LeastAirtime);

    /// <summary>A routing of its own on some paths. Around a hub, summing one afresh takes long.</summary>
    public Routing RoutingOn(IReadOnlyList<int[]> paths) =>
        paths.SequenceEqual(LeastAirtime) ? Usual.Copy() : new(this, paths);

    /// <summary>
    /// Whether a link is open to a flow. Under <see cref="Demand.Routes"/>, not every mix of them is.
    /// </summary>
    public bool Allows(int flow, int link)
    {
        var demand = Flows[flow];
        return demand.Routes.Length > 0 ? demand.Routes.Any(route => route.Contains(link))
            : demand.Path.IsEmpty || demand.Path.AsSpan().IndexOf([Source[link], Target[link]]) >= 0;
    }

    /// <summary>Whether a flow may take a connected, loop-free path.</summary>
    public bool Serves(int flow, int[] path)
    {
        var demand = Flows[flow];
        return demand.Routes.Length > 0 ? demand.Routes.Any(route => route.SequenceEqual(path))
            : demand.Path.IsEmpty
                ? demand.Sources.BinarySearch(Source[path[0]]) >= 0
                    && demand.Destinations.BinarySearch(Target[path[^1]]) >= 0
            : demand.Path.SequenceEqual(path.Select(link => Target[link]).Prepend(Source[path[0]]));
    }

    /// <summary>A path of the network's links, by the problem's numbers.</summary>
    public int[] Renumber(int[] path) => Array.ConvertAll(path, link => _numbers[link]);

    /// <summary>For each flow of the problem, its path among those of the network's flows.</summary>
    public int[][] Renumber(FirstRoutes routes) =>
        Array.ConvertAll(Flows, flow => Renumber(routes.Paths[flow.Index.Value]));

    private Demand DemandOf(int index)
    {
        var flow = Network.Flows[index];
        return new(
            new(index), flow.Weight, Math.Clamp(flow.Demand, flow.MinRate, flow.MaxRate), flow.Sources,
            flow.Destinations, flow.Path, [.. flow.Routes.Select(Renumber)]);
    }
}
