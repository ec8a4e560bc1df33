using System.Collections.Immutable;
using Mesh.Model;

namespace Mesh.Interference;

/// <summary>
/// What each flow pays on the cheapest path that it may take. The solvers' search is not used, on purpose.
/// </summary>
internal sealed class PathCosts(Audit audit, double[] prices)
{
    private readonly Network _network = audit.Network;
    private readonly double[] _distance = [.. audit.Network.Nodes.Select(_ => double.PositiveInfinity)];
    private readonly List<int> _reached = [];
    private readonly PriorityQueue<int, double> _frontier = new();

    /// <param name="known">A flow's cost, where it needs no search.</param>
    public double[] OfFlows(Func<int, double?> known)
    {
        var (flows, given) = (_network.Flows, (audit.Plan.Options?.Routes ?? []).ToLookup(route => route.Flow));
        double?[] costs = [.. flows.Select((flow, index) => known(index) ?? (
            !flow.Routable ? double.PositiveInfinity
            : given.Contains(flow.Id) ? given[flow.Id].Min(route => Of(route.Links))
            : flow.Path.IsEmpty ? null
            : flow.Path.Zip(flow.Path.Skip(1), _network.Graph.Between).Sum(hop => hop.Min(link => prices[link]))))];

        // One search serves all flows with the same sources, or backwards all those with the same destinations.
        int[] free = [.. Enumerable.Range(0, flows.Length).Where(flow => costs[flow] is null)];
        var leaving = free.CountBy(flow => flows[flow].Sources).ToDictionary();
        var arriving = free.CountBy(flow => flows[flow].Destinations).ToDictionary();
        var byDirection = free.ToLookup(flow => leaving[flows[flow].Sources] >= arriving[flows[flow].Destinations]);
        foreach (var group in byDirection[true].GroupBy(flow => flows[flow].Sources))
            Price(_network.Graph, group, flow => flows[flow].Destinations);
        foreach (var group in byDirection[false].GroupBy(flow => flows[flow].Destinations))
            Price(_network.Graph.Reversed(), group, flow => flows[flow].Sources);
        return Array.ConvertAll(costs, cost => cost!.Value);

        void Price(Digraph graph, IGrouping<ImmutableArray<int>, int> group, Func<int, ImmutableArray<int>> endsOf)
        {
            Search(graph, group.Key, [.. group.Select(endsOf).Distinct().SelectMany(ends => ends)]);
            foreach (var flow in group)
                costs[flow] = endsOf(flow).Min(node => _distance[node]);
        }
    }

    /// <summary>A link that does not exist costs nothing, which can only weaken a proof.</summary>
    public double Of(IEnumerable<string> path) =>
        path.Sum(id => audit.Listing.LinkIndex.TryGetValue(id, out var link) ? prices[link] : 0);

    private void Search(Digraph graph, ImmutableArray<int> roots, HashSet<int> wanted)
    {
        _reached.ForEach(node => _distance[node] = double.PositiveInfinity);
        _reached.Clear();
        _frontier.Clear();
        foreach (var root in roots)
            Reach(root, 0);
        while (wanted.Count > 0 && _frontier.TryDequeue(out var node, out var distance))
        {
            if (distance > _distance[node])
                continue;
            wanted.Remove(node);
            if (_network.Nodes[node].NoRelay && roots.BinarySearch(node) < 0)
                continue;
            foreach (var link in graph.Outgoing[node])
            {
                if (distance + prices[link] < _distance[graph.Head[link]])
                    Reach(graph.Head[link], distance + prices[link]);
            }
        }
    }

    private void Reach(int node, double distance)
    {
        _reached.Add(node);
        _frontier.Enqueue(node, _distance[node] = distance);
    }
}
