using System.Collections.Immutable;
using System.Runtime.InteropServices;
using Google.Protobuf.Collections;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Model;

/// <summary>The flows of a scenario: as listed, or a download to every node.</summary>
internal sealed class FlowBuilder
{
    private readonly ImmutableArray<NetworkNode> _nodes;
    private readonly IdIndex _nodeIds;
    private readonly Lazy<HashSet<long>> _hops;
    private readonly HashSet<int> _visited = [];
    private readonly Dictionary<int[], ImmutableArray<int>> _sets = new(SequenceComparer.Instance);

    private FlowBuilder(ImmutableArray<NetworkNode> nodes, ImmutableArray<NetworkLink> links, IdIndex nodeIds) =>
        (_nodes, _nodeIds, _hops) = (nodes, nodeIds, new(() => [.. links.Select(l => Hop(l.Source, l.Target))]));

    public static List<NetworkFlow> Read(
        Scenario scenario, ImmutableArray<NetworkNode> nodes, ImmutableArray<NetworkLink> links, IdIndex nodeIds,
        Faults faults, List<string> warnings)
    {
        var fairness = scenario.Fairness ?? new();
        var alpha = fairness.HasAlpha ? Alpha(fairness.Alpha, fairness, "fairness.alpha", faults.Top) : 1;
        if (scenario.Flows.Count == 0)
            return Downloads(nodes, alpha, warnings);

        var builder = new FlowBuilder(nodes, links, nodeIds);
        var ids = new IdIndex("flow");
        return [.. scenario.Flows.Select((flow, index) =>
        {
            var at = faults.In("flows", index, flow.Id);
            ids.Add(flow.Id, index, at);
            return builder.Read(flow, flow.HasAlpha ? Alpha(flow.Alpha, fairness, "alpha", at) : alpha, at);
        })];
    }

    private static double Alpha(double alpha, Fairness fairness, string field, Faults.Scope at)
    {
        if (fairness.MaxMin)
            at.Add(field, "has no meaning under fairness.maxMin; give one or the other");
        return at.NotNegative(field, alpha);
    }

    private static List<NetworkFlow> Downloads(ImmutableArray<NetworkNode> nodes, double alpha, List<string> warnings)
    {
        var all = Enumerable.Range(0, nodes.Length);
        ImmutableArray<int> gateways = [.. all.Where(node => nodes[node].Gateway)];
        if (gateways.IsEmpty)
        {
            if (!nodes.IsEmpty)
                warnings.Add("The scenario has no flows and no gateway, so there is no traffic.");
            return [];
        }

        return [.. all.Where(node => !nodes[node].Gateway).Select(node =>
            new NetworkFlow($"to-{nodes[node].Id}", gateways, [node], 1, alpha, [], 0, double.PositiveInfinity, 1))];
    }

    private long Hop(int source, int target) => (long)source * _nodes.Length + target;

    private NetworkFlow Read(Flow flow, double alpha, Faults.Scope at)
    {
        var path = ImmutableCollectionsMarshal.AsImmutableArray(Find(flow.Path, "path", at));
        var sources = Ends(flow.Sources, path.IsEmpty ? [] : [path[0]], "sources", at);
        var destinations = Ends(flow.Destinations, path.IsEmpty ? [] : [path[^1]], "destinations", at);
        foreach (var node in destinations)
        {
            if (node != IdIndex.Unknown && sources.BinarySearch(node) >= 0)
                at.Add("destinations", $"node \"{_nodes[node].Id}\" is also a source");
        }

        if (!path.IsEmpty && !path.Contains(IdIndex.Unknown))
            CheckPath(path, sources, destinations, at);

        var least = at.NotNegative("minRateMbps", flow.MinRateMbps);
        var most = flow.HasMaxRateMbps ? at.Positive("maxRateMbps", flow.MaxRateMbps) : double.PositiveInfinity;
        if (least > most)
            at.Add("minRateMbps", $"{least} is above maxRateMbps, {most}");
        if (flow.PathCount > 1 && !path.IsEmpty)
            at.Add("pathCount", $"asks for {flow.PathCount} paths, but path pins the flow to one");
        return new(
            flow.Id, sources, destinations, flow.HasWeight ? at.Positive("weight", flow.Weight) : 1, alpha, path,
            least, most, flow.HasDemandMbps ? at.Positive("demandMbps", flow.DemandMbps) : 1)
        {
            PathCount = Math.Max(1, (int)at.NotNegative("pathCount", flow.PathCount)),
        };
    }

    private int[] Find(RepeatedField<string> ids, string field, Faults.Scope at)
    {
        var nodes = new int[ids.Count];
        for (var next = 0; next < nodes.Length; next++)
            nodes[next] = _nodeIds.Find(ids[next], field, at);
        return nodes;
    }

    private ImmutableArray<int> Ends(RepeatedField<string> ids, int[] endOfPath, string field, Faults.Scope at)
    {
        var nodes = ids.Count > 0 ? Find(ids, field, at) : endOfPath;
        Array.Sort(nodes);
        if (nodes.Length == 0)
            at.Add(field, "needs at least one node");
        if (_sets.TryGetValue(nodes, out var known))
            return known;
        int[] set = [.. nodes.Distinct()];
        _sets.TryAdd(set, [.. set]);
        return _sets[set];
    }

    private void CheckPath(
        ImmutableArray<int> path, ImmutableArray<int> sources, ImmutableArray<int> destinations, Faults.Scope at)
    {
        if (!sources.Contains(path[0]))
            at.Add("path", $"starts at \"{_nodes[path[0]].Id}\", which is not a source");
        if (!destinations.Contains(path[^1]))
            at.Add("path", $"ends at \"{_nodes[path[^1]].Id}\", which is not a destination");
        _visited.Clear();
        _visited.Add(path[0]);
        for (var hop = 1; hop < path.Length; hop++)
        {
            if (!_visited.Add(path[hop]))
                at.Add("path", $"visits \"{_nodes[path[hop]].Id}\" twice");
            else if (!_hops.Value.Contains(Hop(path[hop - 1], path[hop])))
                at.Add("path", $"there is no link from \"{_nodes[path[hop - 1]].Id}\" to \"{_nodes[path[hop]].Id}\"");
            else if (hop < path.Length - 1 && _nodes[path[hop]].NoRelay)
                at.Add("path", $"passes through \"{_nodes[path[hop]].Id}\", which does not relay");
        }
    }
}
