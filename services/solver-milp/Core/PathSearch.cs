namespace Mesh.SolverMilp;

/// <summary>What links cost one flow. Implemented by structs, so that the search is compiled for each.</summary>
internal interface ILinkCosts
{
    /// <summary>The cost of two hops of the path sharing airtime, per unit of their summed airtime; may be 0.</summary>
    double SelfInterference { get; }

    /// <summary>Above 0.</summary>
    double Of(int link);
}

/// <summary>
/// What the rest of a flow's way cost from each node near it, when last looked at. It steers later searches, as in A*,
/// but it is no bound: costs have moved since.
/// </summary>
/// <param name="Remaining">For each of the nodes, its estimate as a share of <paramref name="Beyond"/>.</param>
/// <param name="Beyond">The estimate for every node that is not listed.</param>
internal sealed record Guide(int[] Nodes, float[] Remaining, double Beyond);

/// <summary>
/// Dijkstra's search for one flow, among the paths open to it. Without self-interference it finds the cheapest. With
/// it the problem is NP-hard: each node keeps only its cheapest way in, and a link pays for the last hops of that way.
/// </summary>
internal sealed class PathSearch(RoutingProblem problem)
{
    private const int None = -1;

    /// <summary>Hops further apart than this seldom share airtime on a path worth taking.</summary>
    private const int Memory = 8;

    /// <summary>The share of a guide's estimates that is believed, leaving room for costs to have fallen.</summary>
    private const double Trust = 0.9;

    private readonly Label[] _labels = new Label[problem.NodeCount];
    private readonly PriorityQueue<int, double> _frontier = new();
    private readonly AirSharing.Row[] _recentRows = new AirSharing.Row[Memory];
    private readonly double[] _recentAirtimes = new double[Memory];
    private readonly (float Remaining, int Search)[] _estimates = new (float, int)[problem.NodeCount];
    private readonly List<int> _settled = [];
    private int _search;

    /// <returns>Null if it finds no path that costs less than <paramref name="limit"/>.</returns>
    public int[]? Cheapest<TCosts>(
        int flow, TCosts costs, double limit = double.PositiveInfinity, Guide? guide = null)
        where TCosts : struct, ILinkCosts
    {
        var demand = problem.Flows[flow];
        return demand.Routes.Length > 0 ? Choose(demand.Routes, costs, limit)
            : Grow(demand, IsBackwards(demand), costs, limit, guide);
    }

    /// <summary>Searches from the other end. Null for a flow whose searches are short anyway.</summary>
    public Guide? Survey<TCosts>(int flow, TCosts costs)
        where TCosts : struct, ILinkCosts
    {
        var demand = problem.Flows[flow];
        if (demand is not { Routes: [], Path.IsEmpty: true, Sources.Length: 1, Destinations.Length: 1 }
            || Grow(demand, !IsBackwards(demand), costs, double.PositiveInfinity, null) is null)
        {
            return null;
        }

        var beyond = _labels[_settled[^1]].Cost;
        return new([.. _settled], [.. _settled.Select(node => (float)(_labels[node].Cost / beyond))], Trust * beyond);
    }

    /// <summary>Growing from the smaller end keeps a download from any gateway as local as an upload.</summary>
    private static bool IsBackwards(Demand demand) =>
        demand.Path.IsEmpty && demand.Destinations.Length < demand.Sources.Length;

    private int[]? Grow<TCosts>(Demand demand, bool backwards, TCosts costs, double limit, Guide? guide)
        where TCosts : struct, ILinkCosts
    {
        var pinned = demand.Path.AsSpan();
        var roots = !pinned.IsEmpty ? pinned[..1] : (backwards ? demand.Destinations : demand.Sources).AsSpan();
        var goals = !pinned.IsEmpty ? pinned[^1..] : (backwards ? demand.Sources : demand.Destinations).AsSpan();
        var (onward, near, far) = backwards
            ? (problem.Incoming, problem.Target, problem.Source)
            : (problem.Outgoing, problem.Source, problem.Target);

        var (labels, airtimes, search) = (_labels, problem.Airtime, ++_search);
        var (estimates, beyond) = (_estimates, guide?.Beyond ?? 0);
        for (var i = 0; i < guide?.Nodes.Length; i++)
            estimates[guide.Nodes[i]] = (guide.Remaining[i], search);
        _frontier.Clear();
        _settled.Clear();
        foreach (var root in roots)
        {
            labels[root] = new(0, None, 0, search);
            _frontier.Enqueue(root, 0);
        }

        while (_frontier.TryDequeue(out var node, out _))
        {
            if (labels[node].Settled)
                continue;
            labels[node].Settled = true;
            _settled.Add(node);
            var spent = labels[node].Cost;
            if (goals.BinarySearch(node) >= 0)
                return Trace(node, near, backwards);

            var (hops, recent) = (labels[node].Hops + 1, costs.SelfInterference > 0 ? None : 0);
            foreach (var link in onward[node])
            {
                var next = far[link];
                var seen = labels[next].Search == search;
                if (seen && labels[next].Settled || !pinned.IsEmpty && next != pinned[hops])
                    continue;
                var ahead = estimates[next].Search == search ? beyond * estimates[next].Remaining : beyond;
                var known = seen ? labels[next].Cost : limit - ahead;
                var cost = spent + Math.Max(costs.Of(link), 0);
                if (cost >= known)
                    continue;
                if (recent == None)
                    recent = Recall(node, near);
                for (var hop = 0; hop < recent && cost < known; hop++)
                {
                    if (_recentRows[hop].Contains(link))
                        cost += costs.SelfInterference * (_recentAirtimes[hop] + airtimes[link]);
                }

                if (cost < known)
                {
                    labels[next] = new(cost, link, hops, search);
                    _frontier.Enqueue(next, cost + ahead);
                }
            }
        }

        return null;
    }

    private int[]? Choose<TCosts>(int[][] routes, TCosts costs, double limit)
        where TCosts : struct, ILinkCosts
    {
        int[]? best = null;
        foreach (var route in routes)
        {
            var cost = 0.0;
            for (var hop = 0; hop < route.Length; hop++)
            {
                cost += costs.Of(route[hop]);
                foreach (var earlier in route.AsSpan(0, hop))
                {
                    if (problem.Sharing.Share(earlier, route[hop]))
                        cost += costs.SelfInterference * (problem.Airtime[earlier] + problem.Airtime[route[hop]]);
                }
            }

            if (cost < limit)
                (best, limit) = (route, cost);
        }

        return best;
    }

    /// <summary>Notes the last hops of the way to a node, and returns their number.</summary>
    private int Recall(int node, int[] near)
    {
        var count = Math.Min(_labels[node].Hops, Memory);
        for (var hop = 0; hop < count; hop++)
        {
            var link = _labels[node].Via;
            (_recentRows[hop], _recentAirtimes[hop]) = (problem.Sharing.RowOf(link), problem.Airtime[link]);
            node = near[link];
        }

        return count;
    }

    private int[] Trace(int node, int[] near, bool backwards)
    {
        var path = new int[_labels[node].Hops];
        for (var hop = 0; hop < path.Length; hop++)
            node = near[path[backwards ? hop : path.Length - 1 - hop] = _labels[node].Via];
        return path;
    }

    /// <param name="Search">The search that wrote it, so that nothing is cleared between searches.</param>
    private record struct Label(double Cost, int Via, int Hops, int Search, bool Settled = false);
}
