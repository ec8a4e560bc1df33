using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>Every flow's cheapest path under link prices: one run of Dijkstra's algorithm for each commodity.</summary>
internal sealed class CheapestPaths(Part part, SolveControl control)
{
    private const int AtRoot = -1;

    private readonly PriorityQueue<int, (double Cost, double Airtime)> _pending = new(new ByCostThenAirtime());
    private readonly (double Cost, double Airtime)[] _distance = new (double, double)[part.NodeCount];
    private readonly int[] _via = new int[part.NodeCount];
    private readonly long[] _reachedIn = new long[part.NodeCount], _wantedIn = new long[part.NodeCount];
    private readonly List<int> _settled = [], _walk = [];
    private long _run;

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
                (Costs[flow], Paths[flow]) = (Cost(leaf), Trace(commodity, leaf));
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
                double.IsFinite(Cost(commodity.Head[link]))
                    && Cost(commodity.Head[link]) - Cost(commodity.Tail[link]) > 0.1 * prices[link])];
            foreach (var (flow, _) in commodity.Flows)
                links[flow] = outbound;
        }

        return links;
    }

    private double Cost(int node) => _reachedIn[node] == _run ? _distance[node].Cost : double.PositiveInfinity;

    private void Grow(Commodity commodity, double[] prices)
    {
        _run++;
        _pending.Clear();
        _settled.Clear();
        var wanted = 0;
        foreach (var (_, leaves) in commodity.Flows)
        {
            foreach (var leaf in leaves)
                (wanted, _wantedIn[leaf]) = (wanted + (_wantedIn[leaf] == _run ? 0 : 1), _run);
        }

        foreach (var root in commodity.Roots)
            Reach(root, (0, 0), AtRoot);
        while (wanted > 0 && _pending.TryDequeue(out var node, out var distance))
        {
            if (distance != _distance[node])
                continue;
            _settled.Add(node);
            wanted -= _wantedIn[node] == _run ? 1 : 0;
            foreach (var link in commodity.Outward[node])
            {
                if (commodity.Corridor?.Contains(link) != false)
                {
                    Reach(commodity.Head[link],
                        (distance.Cost + prices[link], distance.Airtime + 1 / part.Capacity[link]), link);
                }
            }
        }
    }

    private void Reach(int node, (double Cost, double Airtime) distance, int via)
    {
        if (_reachedIn[node] == _run && ByCostThenAirtime.Order(distance, _distance[node]) >= 0)
            return;
        (_reachedIn[node], _distance[node], _via[node]) = (_run, distance, via);
        _pending.Enqueue(node, distance);
    }

    private int[] Trace(Commodity commodity, int node)
    {
        _walk.Clear();
        for (; _via[node] != AtRoot; node = commodity.Tail[_via[node]])
            _walk.Add(_via[node]);
        return commodity.PathOf(_walk);
    }

    /// <summary>
    /// Distances, cut off at the farthest leaf, stay distances as long as each link costs the rise along it.
    /// </summary>
    private void RaiseToSlopes(Commodity commodity, double farthest, double[] needed)
    {
        foreach (var node in _settled)
        {
            foreach (var link in commodity.Outward[node])
            {
                if (commodity.Corridor?.Contains(link) != false)
                    needed[link] = Math.Max(needed[link], Math.Min(farthest, Cost(commodity.Head[link])) - Cost(node));
            }
        }
    }

    private sealed class ByCostThenAirtime : IComparer<(double Cost, double Airtime)>
    {
        public static int Order((double Cost, double Airtime) x, (double Cost, double Airtime) y) =>
            x.Cost < y.Cost ? -1 : x.Cost > y.Cost ? 1 : x.Airtime.CompareTo(y.Airtime);

        public int Compare((double Cost, double Airtime) x, (double Cost, double Airtime) y) => Order(x, y);
    }
}
