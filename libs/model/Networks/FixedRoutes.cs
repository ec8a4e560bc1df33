using System.Collections.Immutable;

namespace Mesh.Model;

/// <summary>Gives each flow its one path: of those that it may take, the shortest.</summary>
public sealed class FixedRoutes
{
    private const int None = -1;

    private readonly Network _network;
    private readonly double[] _lengths, _distance;
    private readonly int[] _via, _reachedIn, _wantedIn;
    private readonly PriorityQueue<int, double> _frontier = new();
    private int _search;

    private FixedRoutes(Network network, Func<NetworkLink, double> lengthOf)
    {
        var nodes = network.Nodes.Length;
        (_network, _lengths) = (network, [.. network.Links.Select(lengthOf)]);
        (_distance, _via, _reachedIn, _wantedIn) = (new double[nodes], new int[nodes], new int[nodes], new int[nodes]);
    }

    /// <summary>A free link is on the first channel that it can use.</summary>
    public static int ChannelOf(NetworkLink link)
    {
        var channel = link.PinnedChannel ?? 0;
        while (link.Usable && link.CapacityOn(channel) == 0)
            channel++;
        return channel;
    }

    /// <summary>The share of all time that one Mbit/s takes; infinite on a link that cannot be used.</summary>
    public static double AirtimeOf(NetworkLink link) => 1 / link.CapacityOn(ChannelOf(link));

    /// <summary>For each flow, the links of its path of least airtime; none if it has no route.</summary>
    public static int[][] Of(Network network, CancellationToken cancelled) => Shortest(network, AirtimeOf, cancelled);

    /// <summary>For each flow, the links of its path of fewest hops; none if it has no route.</summary>
    public static int[][] OfFewestHops(Network network, CancellationToken cancelled) =>
        Shortest(network, link => link.Usable ? 1 : double.PositiveInfinity, cancelled);

    private static int[][] Shortest(Network network, Func<NetworkLink, double> lengthOf, CancellationToken cancelled)
    {
        var (finder, flows) = (new FixedRoutes(network, lengthOf), network.Flows);
        int[][] routes = [.. flows.Select(finder.Given)];
        int[] free = [.. Enumerable.Range(0, flows.Length).Where(f => flows[f].Routable && routes[f].Length == 0)];

        // One tree serves all downloads from some nodes, and one grown backwards serves all uploads to them.
        var leaving = free.CountBy(flow => flows[flow].Sources).ToDictionary();
        var arriving = free.CountBy(flow => flows[flow].Destinations).ToDictionary();
        var trees = free.GroupBy(flow => arriving[flows[flow].Destinations] > leaving[flows[flow].Sources]
            ? (Roots: flows[flow].Destinations, Backwards: true)
            : (Roots: flows[flow].Sources, Backwards: false));
        foreach (var tree in trees)
        {
            cancelled.ThrowIfCancellationRequested();
            var (roots, backwards) = tree.Key;
            var byEnds = tree.ToLookup(flow => backwards ? flows[flow].Sources : flows[flow].Destinations);
            finder.Grow(roots, byEnds.SelectMany(group => group.Key), backwards);
            foreach (var group in byEnds)
            {
                var route = finder.Trace(group.Key, backwards);
                foreach (var flow in group)
                    routes[flow] = route;
            }
        }

        return routes;
    }

    private int[] Given(NetworkFlow flow)
    {
        if (!flow.Routes.IsEmpty)
            return flow.Routes.MinBy(route => route.Sum(link => _lengths[link]))!;
        if (!flow.Routable || flow.Path.IsEmpty)
            return [];

        var route = new int[flow.Path.Length - 1];
        for (var hop = 0; hop < route.Length; hop++)
        {
            var least = double.PositiveInfinity;
            foreach (var link in _network.Outgoing[flow.Path[hop]])
            {
                if (_network.Links[link].Target == flow.Path[hop + 1] && _lengths[link] < least)
                    (route[hop], least) = (link, _lengths[link]);
            }
        }

        return route;
    }

    /// <summary>Dijkstra's search, until the nodes wanted are settled.</summary>
    private void Grow(ImmutableArray<int> roots, IEnumerable<int> wanted, bool backwards)
    {
        _search++;
        _frontier.Clear();
        var missing = 0;
        foreach (var node in wanted.Where(node => _wantedIn[node] != _search))
            (_wantedIn[node], missing) = (_search, missing + 1);
        foreach (var root in roots)
            Reach(root, 0, None);

        while (missing > 0 && _frontier.TryDequeue(out var node, out var distance))
        {
            if (distance > _distance[node])
                continue;
            if (_wantedIn[node] == _search)
                missing--;
            foreach (var link in backwards ? _network.Incoming[node] : _network.Outgoing[node])
            {
                var next = backwards ? _network.Links[link].Source : _network.Links[link].Target;
                Reach(next, distance + _lengths[link], link);
            }
        }
    }

    private void Reach(int node, double distance, int via)
    {
        if (distance < DistanceTo(node))
        {
            (_reachedIn[node], _distance[node], _via[node]) = (_search, distance, via);
            _frontier.Enqueue(node, distance);
        }
    }

    private double DistanceTo(int node) => _reachedIn[node] == _search ? _distance[node] : double.PositiveInfinity;

    private int[] Trace(ImmutableArray<int> ends, bool backwards)
    {
        var route = new List<int>();
        for (var link = _via[ends.MinBy(DistanceTo)]; link != None;)
        {
            route.Add(link);
            link = _via[backwards ? _network.Links[link].Target : _network.Links[link].Source];
        }

        if (!backwards)
            route.Reverse();
        return [.. route];
    }
}
