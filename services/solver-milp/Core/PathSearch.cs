using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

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

    private readonly ShortestPaths _paths = new(problem.NodeCount);
    private readonly Digraph _reversed = problem.Graph.Reversed();
    private readonly BitBand[] _recentRows = new BitBand[Memory];
    private readonly double[] _recentAirtimes = new double[Memory];
    private readonly (float Remaining, int Search)[] _estimates = new (float, int)[problem.NodeCount];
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

        var beyond = _paths[_paths.Settled[^1]];
        return new(
            [.. _paths.Settled], [.. _paths.Settled.Select(node => (float)(_paths[node] / beyond))], Trust * beyond);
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
        var (graph, paths) = (backwards ? _reversed : problem.Graph, _paths);
        var (airtimes, search) = (problem.Airtime, ++_search);
        var (estimates, beyond) = (_estimates, guide?.Beyond ?? 0);
        for (var i = 0; i < guide?.Nodes.Length; i++)
            estimates[guide.Nodes[i]] = (guide.Remaining[i], search);
        paths.Start(graph, roots);
        while (paths.TrySettle(out var node))
        {
            if (goals.BinarySearch(node) >= 0)
                return paths.PathTo(node);
            var (spent, hops) = (paths[node], paths.HopsTo(node) + 1);
            var recent = costs.SelfInterference > 0 ? None : 0;
            foreach (var link in graph.Outgoing[node])
            {
                var next = graph.Head[link];
                if (paths.IsSettled(next) || !pinned.IsEmpty && next != pinned[hops])
                    continue;
                var ahead = estimates[next].Search == search ? beyond * estimates[next].Remaining : beyond;
                var known = paths.IsReached(next) ? paths[next] : limit - ahead;
                var cost = spent + Math.Max(costs.Of(link), 0);
                if (cost >= known)
                    continue;
                if (recent == None)
                    recent = Recall(node, graph.Tail);
                for (var hop = 0; hop < recent && cost < known; hop++)
                {
                    if (_recentRows[hop].Contains(link))
                        cost += costs.SelfInterference * (_recentAirtimes[hop] + airtimes[link]);
                }

                if (cost < known)
                    paths.Relax(link, cost, cost + ahead);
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
        var count = Math.Min(_paths.HopsTo(node), Memory);
        for (var hop = 0; hop < count; hop++)
        {
            var link = _paths.ArcInto(node);
            (_recentRows[hop], _recentAirtimes[hop]) = (problem.Sharing.With(link), problem.Airtime[link]);
            node = near[link];
        }

        return count;
    }
}
