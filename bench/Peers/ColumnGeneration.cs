using System.Diagnostics;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>
/// The textbook method for <c>plan</c>. Each round re-solves <see cref="MasterProgram"/> and adds tangents, or else
/// cheapest paths and greedy independent sets. CP-SAT prices exactly, for the Lagrangian bound, only when the greedy
/// sets have run out or suggest that the gap can be proven.
/// </summary>
internal sealed class ColumnGeneration : IDisposable
{
    private const int FirstTangents = 8, GreedySets = 8;
    private const double Improves = 1e-6;

    private readonly Network _network;
    private readonly NetworkFlow[] _flows;
    private readonly AlphaFairness _objective;
    private readonly ConflictGraph _conflicts;
    private readonly int[] _radioLinks, _islands;
    private readonly bool[] _onPath;
    private readonly MasterProgram _master;
    private readonly SeededRandom _random = new(0);

    public ColumnGeneration(Network network, Reach reach)
    {
        var links = Enumerable.Range(0, network.Links.Length).ToArray();
        (_network, _conflicts, _onPath) = (network, new(network, reach), new bool[links.Length]);
        _flows = [.. network.Flows.Where(flow => flow.Routable)];
        _objective = new(Array.ConvertAll(_flows, flow => FlowUtility.Of(flow, flow.Destinations.Sum(
            node => network.Incoming[node].ToArray().Sum(link => network.Links[link].Capacity)))));
        _radioLinks = Array.FindAll(links, link => network.Links[link] is { Wired: false, Usable: true });
        var neighbours = _conflicts.Among(links);
        var islands = new DisjointSets(links.Length);
        foreach (var link in links)
            Array.ForEach(neighbours[link].ToArray(), other => islands.Join(link, other));
        _islands = Array.ConvertAll(links, islands.Find);
        _master = new(network, _flows, _radioLinks.Select(link => _islands[link]));
    }

    /// <summary>Whether the network keeps to the textbook's model: one channel, utilities and free flows.</summary>
    public static bool Handles(Network network) =>
        network is { Channels: 1, MaxMin: false } && network.Flows.Any(flow => flow.Routable) && network.Flows.All(
            flow => flow is { Path.IsEmpty: true, MinRate: 0, MaxRate: double.PositiveInfinity });

    /// <returns>The last plan, if it came to one that serves every flow, and what is proven about it.</returns>
    public (Plan? Plan, double Bound, double Gap, int Rounds) Solve(double gap, double seconds)
    {
        var clock = Stopwatch.StartNew();
        Seed();
        var (plan, bound, proven, rounds) = ((Plan?)null, double.PositiveInfinity, double.PositiveInfinity, 0);
        var afterTangents = false;
        while (Left() > 0 && _master.Solve(afterTangents, Left()) is { } optimum)
        {
            rounds++;
            if (_master.ToPlan() is var latest && double.IsFinite(latest.Objective))
                plan = latest;
            afterTangents = AddTangents(optimum, gap / 8);
            if (afterTangents)
                continue;

            var prices = optimum.LinkPrices;
            var wired = prices.Where((_, link) => _network.Links[link].Wired).Sum();
            var costs = Array.ConvertAll(Cheapest(prices, 0), path => path.Cost);
            int[][] sets = [.. Enumerable.Range(0, GreedySets).Select(draw => Greedy(prices, draw == 0 ? 0 : 0.5, []))];
            var added = AddPaths(optimum) + AddSets(optimum, sets);
            var hope = _objective.Bound(costs, wired + sets.Max(set => set.Sum(link => prices[link]))).Value;
            if (added == 0 || _objective.Gap(optimum.Rates, hope) <= gap)
            {
                var (set, most) = PriceExactly(prices, gap / 4, Left());
                if (double.IsFinite(most))
                    bound = Math.Min(bound, _objective.Bound(costs, wired + most).Value);
                added += AddSets(optimum, [Greedy(prices, 0, set)]);
            }

            var served = plan?.Flows.Where(flow => !flow.HasReason);
            if (served is not null)
                proven = _objective.Gap([.. served.Select(flow => flow.RateMbps)], bound);
            if (proven <= gap || added == 0)
                break;
        }

        return (plan, bound, proven, rounds);

        double Left() => seconds - clock.Elapsed.TotalSeconds;
    }

    public void Dispose() => _master.Dispose();

    /// <summary>Tangents over the range of rates, least-airtime paths, and sets that cover their links.</summary>
    private void Seed()
    {
        foreach (var (flow, path) in Cheapest(new double[_onPath.Length], 1).Index())
        {
            AddPath(flow, path.Links);
            for (var step = 0; step < FirstTangents; step++)
                _master.AddTangent(flow, _objective.Utilities[flow].Ceiling / Math.Pow(4, step));
        }

        var uncovered = Array.ConvertAll(_onPath, used => used ? 1.0 : 0);
        while (_radioLinks.Any(link => uncovered[link] > 0))
        {
            var set = Greedy(uncovered, 0, []);
            foreach (var links in set.GroupBy(link => _islands[link]))
                _master.AddSet(links.Key, [.. links]);
            Array.ForEach(set, link => uncovered[link] = 0);
        }
    }

    /// <summary>Cuts only once the tangents overstate the utility by more than this share of the rates.</summary>
    private bool AddTangents(MasterProgram.Optimum optimum, double share)
    {
        var credited = _flows.Zip(optimum.Utilities, (flow, utility) => flow.Weight * utility).Sum();
        if (_objective.Gap(optimum.Rates, credited) <= share)
            return false;
        foreach (var (flow, rate) in optimum.Rates.Index())
        {
            if (optimum.Utilities[flow] > AlphaFairness.Utility(rate * (1 + share / 2), _flows[flow].Alpha))
                _master.AddTangent(flow, rate > 0 ? rate : _flows[flow].Weight / optimum.FlowPrices[flow] / 4);
        }

        return true;
    }

    private int AddPaths(MasterProgram.Optimum optimum)
    {
        var added = 0;
        foreach (var (flow, path) in Cheapest(optimum.LinkPrices, 1e-9).Index())
        {
            if (path.Cost < optimum.FlowPrices[flow] * (1 - Improves))
            {
                AddPath(flow, path.Links);
                added++;
            }
        }

        return added;
    }

    private void AddPath(int flow, int[] links)
    {
        _master.AddPath(flow, links);
        Array.ForEach(links, link => _onPath[link] = true);
    }

    private int AddSets(MasterProgram.Optimum optimum, int[][] sets)
    {
        var better = sets.SelectMany(set => set.Order().GroupBy(link => _islands[link]))
            .Where(set => set.Sum(link => optimum.LinkPrices[link]) > optimum.FramePrices[set.Key] + Improves)
            .DistinctBy(set => string.Join(' ', set)).ToList();
        better.ForEach(set => _master.AddSet(set.Key, [.. set]));
        return better.Count;
    }

    /// <summary>Grows a set until it is maximal: dearest links first, then unpriced ones that some path uses.</summary>
    private int[] Greedy(double[] prices, double noise, int[] start)
    {
        var (set, blocked) = (new List<int>(), new bool[prices.Length]);
        var order = _radioLinks.OrderByDescending(link => prices[link] * (1 + noise * _random.NextDouble()))
            .ThenByDescending(link => (_onPath[link] ? 1 : 0) + _random.NextDouble());
        foreach (var link in start.Concat(order).Where(link => !blocked[link]))
        {
            set.Add(link);
            blocked[link] = true;
            foreach (var neighbour in _conflicts.Neighbours(link))
                blocked[neighbour] = true;
        }

        return [.. set];
    }

    /// <summary>Weights are rounded up, so that CP-SAT's bound holds for the prices too.</summary>
    private (int[] Set, double Bound) PriceExactly(double[] prices, double gap, double seconds)
    {
        var priced = Array.FindAll(_radioLinks, link => prices[link] > 0);
        if (priced.Length == 0)
            return ([], 0);
        var unit = priced.Max(link => prices[link]) / 1e6;
        var weights = Array.ConvertAll(priced, link => (long)Math.Ceiling(prices[link] / unit));
        var found = CpSatSets.Solve(_conflicts.Among(priced), weights, Environment.ProcessorCount, gap, seconds);
        return (Array.ConvertAll(found.Vertices, vertex => priced[vertex]), found.Bound * unit);
    }

    /// <summary>Each flow's cheapest path, from one tree for each set of sources.</summary>
    /// <param name="surcharge">On all airtime, so that paths do not wander over links that have no price.</param>
    private (int[] Links, double Cost)[] Cheapest(double[] prices, double surcharge)
    {
        var paths = new (int[], double)[_flows.Length];
        foreach (var flows in _flows.Index().GroupBy(flow => flow.Item.Sources))
        {
            var reached = new Dictionary<int, (int Link, double Cost)>();
            var queue = new PriorityQueue<(int Node, int Link), double>(flows.Key.Select(node => ((node, -1), 0.0)));
            while (queue.TryDequeue(out var next, out var cost))
            {
                foreach (var index in reached.TryAdd(next.Node, (next.Link, cost)) ? _network.Outgoing[next.Node] : [])
                {
                    if (_network.Links[index] is { Usable: true } link && !reached.ContainsKey(link.Target))
                        queue.Enqueue((link.Target, index), cost + (prices[index] + surcharge) / link.Capacity);
                }
            }

            foreach (var (index, flow) in flows)
            {
                var end =
                    flow.Destinations.Where(reached.ContainsKey).Select(node => reached[node]).MinBy(at => at.Cost);
                var links = new Stack<int>();
                for (var link = end.Link; link >= 0; link = reached[_network.Links[link].Source].Link)
                    links.Push(link);
                paths[index] = ([.. links], end.Cost);
            }
        }

        return paths;
    }
}
