using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Multipath;

/// <summary>One path of a flow, and the node where it starts.</summary>
internal sealed record Route(int Flow, int Source, int[] Links);

/// <summary>
/// Finds paths one after another, each the cheapest that the earlier ones leave. A relay sends for one path alone.
/// Paths may share a source or a destination, but no link.
/// </summary>
internal sealed class DisjointPaths
{
    /// <summary>The nodes that searches may settle after the time limit: a few tenths of a second.</summary>
    private const int OvertimeNodes = 2_000_000;

    private readonly Network _network;
    private readonly List<Route> _routes = [];
    private readonly HashSet<int> _relays = [], _sources = [], _links = [];
    private readonly HashSet<int> _soleSources, _ends;
    private readonly double?[] _costs;
    private readonly ShortestPaths _search;
    private readonly Overtime _overtime;

    private DisjointPaths(Network network, SolveControl control)
    {
        (_network, _costs) = (network, new double?[network.Links.Length]);
        (_search, _overtime) = (new(network.Nodes.Length), new(control, OvertimeNodes));
        var served = network.Flows.Where(flow => flow.Routable).ToList();
        _soleSources = [.. served.Where(flow => flow.Sources.Length == 1).Select(flow => flow.Sources[0])];
        _ends = [.. _soleSources, .. served.Select(flow => flow.Destinations).Distinct().SelectMany(nodes => nodes)];
    }

    /// <returns>
    /// The paths, with those of one source next to each other, and the flows that still asked when time ran out.
    /// </returns>
    /// <exception cref="InvalidInputException">The network does not suit the problem.</exception>
    public static (Route[] Routes, HashSet<int> Unsought) Of(Network network, bool singlePath, SolveControl control)
    {
        double[] airtimes = [.. network.Links.Select(FixedRoutes.AirtimeOf)];
        int[][] pinned =
            [.. network.Flows.Select(flow => flow.Path.IsEmpty ? [] : FixedRoutes.Given(network, flow, airtimes))];
        Requirements.Check(network, pinned);

        var finder = new DisjointPaths(network, control);
        foreach (var (index, path) in pinned.Index().Where(entry => entry.Item.Length > 0))
            finder.Take(index, path);

        // Every flow has its first path before any has a second, and given routes go before a search.
        var asking = Enumerable.Range(0, pinned.Length)
            .Where(flow => network.Flows[flow] is { Routable: true, Path.IsEmpty: true })
            .OrderBy(flow => network.Flows[flow].Routes.IsEmpty).ToList();
        HashSet<int> unsought = [];
        for (var round = 1; asking.Count > 0; round++)
        {
            List<int> again = [];
            foreach (var flow in asking)
            {
                control.Cancelled.ThrowIfCancellationRequested();
                if (finder._overtime.IsSpent)
                    unsought.Add(flow);
                if (finder._overtime.IsSpent || finder.Next(network.Flows[flow]) is not { } path)
                    continue;

                finder.Take(flow, path);
                if (!singlePath && round < network.Flows[flow].PathCount)
                    again.Add(flow);
            }

            asking = again;
        }

        return ([.. finder._routes.OrderBy(route => route.Source)], unsought);
    }

    private int[]? Next(NetworkFlow flow) => flow.Routes.IsEmpty
        ? Search(flow, _ends) ?? Search(flow, _soleSources)
        : flow.Routes.Where(IsFree).MinBy(path => path.Sum(Cost));

    private bool IsFree(int[] path) =>
        !path.Any(link => _links.Contains(link) || _relays.Contains(_network.Links[link].Source))
        && !path.Skip(1).Any(link => _sources.Contains(_network.Links[link].Source));

    private void Take(int flow, int[] path)
    {
        Limits.Enforce(
            _routes.Count + 1, _network.Limits.MaxDisjointPaths, "flows", "paths for multipath",
            nameof(Limits.MaxDisjointPaths));
        var source = _network.Links[path[0]].Source;
        _routes.Add(new(flow, source, path));
        _sources.Add(source);
        _relays.UnionWith(path.Skip(1).Select(link => _network.Links[link].Source));
        _links.UnionWith(path);
    }

    /// <summary>The airtime of a delivered Mbit when nobody else sends; finite even on a hopeless link.</summary>
    private double Cost(int link) => _costs[link] ??=
        1 / Math.Max(_network.Links[link].Capacity * Rayleigh.Success(_network, _network.Links[link]), 1e-200);

    /// <summary>Dijkstra's search, which makes no relay of a node that sends already or is to be spared.</summary>
    private int[]? Search(NetworkFlow flow, HashSet<int> spared)
    {
        _search.Start(_network.Graph, [.. flow.Sources.Where(node => !_relays.Contains(node))]);
        while (_search.TrySettle(out var node))
        {
            _overtime.Spend(1);
            if (flow.Destinations.Contains(node))
                return _search.PathTo(node);
            var isTaken = _relays.Contains(node) || _sources.Contains(node) || spared.Contains(node);
            if (isTaken && _search.HopsTo(node) > 0)
                continue;
            foreach (var link in _network.Outgoing[node])
            {
                if (_network.Links[link].Usable && !_links.Contains(link))
                    _search.Relax(link, _search[node] + Cost(link));
            }
        }

        return null;
    }
}
