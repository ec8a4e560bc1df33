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
/// Dijkstra's search for one flow, among the paths open to it. Without self-interference it finds the cheapest. With
/// it the problem is NP-hard: each node keeps only its cheapest way in, and a link pays for the last hops of that way.
/// </summary>
internal sealed class PathSearch(RoutingProblem problem)
{
    private const int None = -1;

    /// <summary>Hops further apart than this seldom share airtime on a path worth taking.</summary>
    private const int Memory = 8;

    private readonly Label[] _labels = new Label[problem.NodeCount];
    private readonly PriorityQueue<int, double> _frontier = new();
    private readonly AirSharing.Row[] _recentRows = new AirSharing.Row[Memory];
    private readonly double[] _recentAirtimes = new double[Memory];
    private int _search;

    /// <returns>Null if it finds no path that costs less than <paramref name="limit"/>.</returns>
    public int[]? Cheapest<TCosts>(int flow, TCosts costs, double limit = double.PositiveInfinity)
        where TCosts : struct, ILinkCosts
    {
        var demand = problem.Flows[flow];
        if (demand.Routes.Length > 0)
            return Choose(demand.Routes, costs, limit);

        // Growing from the smaller end keeps a download from any gateway as local as an upload.
        var pinned = demand.Path.AsSpan();
        var backwards = pinned.IsEmpty && demand.Destinations.Length < demand.Sources.Length;
        var roots = !pinned.IsEmpty ? pinned[..1] : (backwards ? demand.Destinations : demand.Sources).AsSpan();
        var goals = !pinned.IsEmpty ? pinned[^1..] : (backwards ? demand.Sources : demand.Destinations).AsSpan();
        var (onward, near, far) = backwards
            ? (problem.Incoming, problem.Target, problem.Source)
            : (problem.Outgoing, problem.Source, problem.Target);

        var (labels, airtimes, search) = (_labels, problem.Airtime, ++_search);
        _frontier.Clear();
        foreach (var root in roots)
        {
            labels[root] = new(0, None, 0, search);
            _frontier.Enqueue(root, 0);
        }

        while (_frontier.TryDequeue(out var node, out var spent))
        {
            if (spent > labels[node].Cost)
                continue;
            if (goals.BinarySearch(node) >= 0)
                return Trace(node, near, backwards);

            var (hops, recent) = (labels[node].Hops + 1, costs.SelfInterference > 0 ? None : 0);
            foreach (var link in onward[node])
            {
                var next = far[link];
                var known = labels[next].Search == search ? labels[next].Cost : limit;
                if (known <= spent || !pinned.IsEmpty && next != pinned[hops])
                    continue;
                var cost = spent + Math.Max(costs.Of(link), 0);
                if (cost >= known)
                    continue;
                if (recent == None)
                    recent = Recall(node, near);
                for (var hop = 0; hop < recent; hop++)
                {
                    if (_recentRows[hop].Contains(link))
                        cost += costs.SelfInterference * (_recentAirtimes[hop] + airtimes[link]);
                }

                if (cost < known)
                {
                    labels[next] = new(cost, link, hops, search);
                    _frontier.Enqueue(next, cost);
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
    private readonly record struct Label(double Cost, int Via, int Hops, int Search);
}
