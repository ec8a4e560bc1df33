using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>Every flow's cheapest path under link prices: one run of Dijkstra's algorithm for each commodity.</summary>
internal sealed class CheapestPaths(Part part, SolveControl control)
{
    /// <summary>A link leads away from the roots if the distance rises by this share of its price along it.</summary>
    private const double LeastRise = 0.1;

    private readonly Dijkstra<PathPrice> _search = new(part.NodeCount, new(double.PositiveInfinity, 0));

    /// <summary>For each flow, the price of its cheapest path.</summary>
    public double[] Costs { get; } = new double[part.FlowCount];

    /// <summary>For each flow, that path; of equally cheap ones, that with the least airtime.</summary>
    public int[][] Paths { get; } = new int[part.FlowCount][];

    /// <param name="needed">
    /// If given, is raised to the least link prices under which no flow has a cheaper path.
    /// </param>
    public void Find(double[] prices, double[]? needed = null)
    {
        foreach (var commodity in part.Commodities)
        {
            control.Cancelled.ThrowIfCancellationRequested();
            Grow(commodity, prices);
            double farthest = 0;
            foreach (var (flow, leaves) in commodity.Flows)
            {
                var leaf = leaves.Length == 1 ? leaves[0] : leaves.MinBy(Cost);
                (Costs[flow], Paths[flow]) = (Cost(leaf), _search.PathTo(leaf));
                farthest = Math.Max(farthest, Costs[flow]);
            }

            if (needed is not null)
                RaiseToSlopes(commodity, farthest, needed);
        }

        foreach (var flow in part.HeldFlows)
        {
            Paths[flow] = part.Routes[flow].MinBy(route => route.Sum(link => prices[link]))!;
            Costs[flow] = Paths[flow].Sum(link => prices[link]);
            foreach (var link in needed is null ? [] : part.Routes[flow].SelectMany(route => route))
                needed![link] = prices[link];
        }
    }

    /// <summary>
    /// For each flow of a commodity that serves much of the part, the links that lead away from its roots. Most
    /// would turn up on cheapest paths anyway, but only one hop further each round.
    /// </summary>
    public int[][] Outbound(double[] prices)
    {
        var links = new int[part.FlowCount][];
        Array.Fill(links, []);
        foreach (var commodity in part.Commodities.Where(commodity => 4 * commodity.Flows.Length > part.NodeCount))
        {
            Grow(commodity, prices);
            int[] outbound = [.. Enumerable.Range(0, prices.Length).Where(link =>
                commodity.MayUse(link) && double.IsFinite(Cost(commodity.Graph.Head[link]))
                    && Cost(commodity.Graph.Head[link]) - Cost(commodity.Graph.Tail[link]) > LeastRise * prices[link])];
            foreach (var (flow, _) in commodity.Flows)
                links[flow] = outbound;
        }

        return links;
    }

    private double Cost(int node) => _search[node].Cost;

    private void Grow(Commodity commodity, double[] prices)
    {
        _search.Start(commodity.Graph, commodity.Roots);
        foreach (var leaf in commodity.Flows.SelectMany(member => member.Leaves))
            _search.Want(leaf);
        while (_search.TrySettle(out var node))
        {
            var (cost, airtime) = _search[node];
            foreach (var link in commodity.Graph.Outgoing[node])
            {
                if (cost + prices[link] <= Cost(commodity.Graph.Head[link]) && commodity.MayUse(link))
                    _search.Relax(link, new(cost + prices[link], airtime + 1 / part.Capacity[link]));
            }
        }
    }

    /// <summary>
    /// Distances, cut off at the farthest leaf, stay distances as long as each link costs the rise along it.
    /// </summary>
    private void RaiseToSlopes(Commodity commodity, double farthest, double[] needed)
    {
        foreach (var node in _search.Settled)
        {
            var cost = Cost(node);
            foreach (var link in cost < farthest ? commodity.Graph.Outgoing[node] : [])
            {
                var rise = double.MinNative(farthest, Cost(commodity.Graph.Head[link])) - cost;
                if (rise > needed[link] && commodity.MayUse(link))
                    needed[link] = rise;
            }
        }
    }

    private readonly record struct PathPrice(double Cost, double Airtime) : IComparable<PathPrice>
    {
        public int CompareTo(PathPrice other) =>
            Cost < other.Cost ? -1 : Cost > other.Cost ? 1 : Airtime.CompareTo(other.Airtime);
    }
}
