using System.Collections.Immutable;

namespace Mesh.Model;

/// <summary>
/// Finds out which flows have a route at all. A search from each source would take quadratic time, so nodes that all
/// reach each other are labelled as a region, and flows within one need no search.
/// </summary>
internal sealed class Routability(Network network)
{
    private readonly int[] _region = new int[network.Nodes.Length];
    private readonly int[] _reached = new int[network.Nodes.Length];
    private readonly Stack<int> _pending = new();
    private int _search;

    public static ImmutableArray<NetworkFlow> Mark(Network network, List<NetworkFlow> flows)
    {
        var (routability, marked) = (new Routability(network), flows.ToArray());
        foreach (var group in Enumerable.Range(0, flows.Count).GroupBy(flow => flows[flow].Sources))
        {
            var searched = false;
            foreach (var index in group)
            {
                var flow = flows[index];
                var routable = flow.Path.IsEmpty ? routability.SharesRegion(flow) : routability.IsOpen(flow.Path);
                if (!routable && flow.Path.IsEmpty)
                {
                    if (!searched)
                        routability.Search(group.Key);
                    (searched, routable) = (true, routability.HasReached(flow.Destinations));
                }

                marked[index] = flow.Routable == routable ? flow : flow with { Routable = routable };
            }
        }

        return [.. marked];
    }

    private bool SharesRegion(NetworkFlow flow) =>
        _region[flow.Sources[0]] is > 0 and var region && region == _region[flow.Destinations[0]];

    private bool HasReached(ImmutableArray<int> nodes) => nodes.Any(node => _reached[node] == _search);

    private void Search(ImmutableArray<int> sources)
    {
        _search++;
        Spread(sources, _reached, forward: true);

        // Of the nodes that a lone source reaches, those that lead back to it are its region.
        if (sources is [var only] && _region[only] == 0 && network.Graph.Relays(only))
            Spread(sources, _region, forward: false);
    }

    private void Spread(ImmutableArray<int> starts, int[] marks, bool forward)
    {
        foreach (var start in starts)
        {
            marks[start] = _search;
            _pending.Push(start);
        }

        while (_pending.TryPop(out var node))
        {
            foreach (var index in forward ? network.Outgoing[node] : network.Incoming[node])
            {
                var link = network.Links[index];
                var next = forward ? link.Target : link.Source;
                if (link.Usable && marks[next] != _search && (forward || _reached[next] == _search))
                {
                    marks[next] = _search;
                    if (network.Graph.Relays(next))
                        _pending.Push(next);
                }
            }
        }
    }

    private bool IsOpen(ImmutableArray<int> path)
    {
        for (var hop = 1; hop < path.Length; hop++)
        {
            if (!IsOpen(path[hop - 1], path[hop]))
                return false;
        }

        return true;
    }

    private bool IsOpen(int source, int target)
    {
        foreach (var link in network.Outgoing[source])
        {
            if (network.Graph.Head[link] == target && network.Links[link].Usable)
                return true;
        }

        return false;
    }
}
