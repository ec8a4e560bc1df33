using System.Collections.Immutable;
using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Splits a network into parts that share no flow and no conflict. No path needs to enter a node where every flow may
/// start, or leave one where every flow may end, so such terminals cut a real mesh into the islands behind them.
/// </summary>
internal sealed class Partition
{
    private readonly Network _network;
    private readonly int[] _flows;
    private readonly bool[] _terminal, _useful;

    // Links, then nodes.
    private readonly DisjointSets _sets;

    private Partition(Network network)
    {
        _network = network;
        _flows = [.. Enumerable.Range(0, network.Flows.Length).Where(flow => network.Flows[flow].Routable)];
        _sets = new(network.Links.Length + network.Nodes.Length);

        var flows = _flows.Select(flow => network.Flows[flow]).ToLookup(flow => flow.Path.IsEmpty);
        var starts = InAll(flows[true].Select(flow => flow.Sources));
        var ends = InAll(flows[true].Select(flow => flow.Destinations));
        var pinnedHops = flows[false].SelectMany(flow => flow.Path.Zip(flow.Path.Skip(1))).ToHashSet();
        _terminal = [.. starts.Zip(ends, (start, end) => start || end)];
        _useful = [.. network.Links.Select(link => link.Usable && (pinnedHops.Contains((link.Source, link.Target))
            || flows.Contains(true) && !starts[link.Target] && !ends[link.Source]))];
        foreach (var node in flows[false].SelectMany(flow => flow.Path))
            _terminal[node] = false;
    }

    /// <summary>The parts that have a flow to serve, largest first.</summary>
    public static Part[] Split(Network network, Reach reach)
    {
        var partition = new Partition(network);
        partition.JoinByRoutes();
        partition.JoinByConflicts(reach);
        return partition.Parts(reach);
    }

    private bool[] InAll(IEnumerable<ImmutableArray<int>> sets)
    {
        var (counts, total) = (new int[_network.Nodes.Length], 0);
        foreach (var set in sets.Distinct())
        {
            total++;
            foreach (var node in set)
                counts[node]++;
        }

        return [.. counts.Select(count => count == total && total > 0)];
    }

    private int NodeItem(int node) => _network.Links.Length + node;

    /// <summary>
    /// The ends of a flow, on a side that every one of its paths shows up on as more than a terminal.
    /// </summary>
    private ImmutableArray<int> Anchors(NetworkFlow flow) =>
        !flow.Path.IsEmpty ? flow.Path
        : !flow.Destinations.Any(node => _terminal[node]) ? flow.Destinations
        : flow.Sources;

    private void JoinByRoutes()
    {
        foreach (var anchors in _flows.Select(flow => Anchors(_network.Flows[flow])).Distinct().ToList())
        {
            foreach (var node in anchors)
            {
                _terminal[node] = false;
                _sets.Join(NodeItem(anchors[0]), NodeItem(node));
            }
        }

        foreach (var (index, link) in _network.Links.Index())
        {
            foreach (var end in (ReadOnlySpan<int>)[link.Source, link.Target])
            {
                if (_useful[index] && (!link.Wired || !_terminal[end]))
                    _sets.Join(index, NodeItem(end));
            }
        }
    }

    /// <summary>
    /// Every radio link is joined to its ends by now, so a reach set need only be joined to its listeners.
    /// </summary>
    private void JoinByConflicts(Reach reach)
    {
        var listens = new bool[_network.Nodes.Length];
        foreach (var link in _network.Links.Where((link, index) => _useful[index] && !link.Wired))
            (listens[link.Target], listens[link.Source]) = (true, listens[link.Source] || _network.Interference.TwoWay);

        for (var set = 0; set < reach.Nodes.Count; set++)
        {
            var senders = Array.FindAll(reach.Links[set].ToArray(), link => _useful[link]);
            foreach (var link in senders)
                _sets.Join(senders[0], link);
            foreach (var node in senders.Length > 0 ? reach.Nodes[set] : [])
            {
                if (listens[node])
                    _sets.Join(senders[0], NodeItem(node));
            }
        }

        foreach (var (first, second) in _network.Interference.MeasuredConflicts)
        {
            if (_useful[first] && _useful[second])
                _sets.Join(first, second);
        }
    }

    private Part[] Parts(Reach reach)
    {
        var links = LocalOrder.Links(_network).Where(link => _useful[link]).ToLookup(_sets.Find);
        var positions = new int[_network.Links.Length];
        foreach (var (position, link) in links.SelectMany(part => part.Index()))
            positions[link] = position;
        return [.. _flows
            .GroupBy(flow => _sets.Find(NodeItem(Anchors(_network.Flows[flow])[0])))
            .Select(flows => (Flows: flows.ToArray(), Links: links[flows.Key].ToArray()))
            .OrderByDescending(part => part.Links.Length)
            .Select(part => new Part(_network, part.Links, part.Flows, new(_network, reach, part.Links, positions)))];
    }
}
