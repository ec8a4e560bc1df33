using System.Collections.Immutable;
using Mesh.Model;

namespace Mesh.Hosting;

/// <summary>
/// The flows that an outage leaves with no route, found without reading the scenario again. Only flows whose every path
/// in the baseline is hit need a search. A pin that breaks is let go, as it is in <c>Track</c>.
/// </summary>
internal sealed class FlowCuts
{
    private readonly Network _network;
    private readonly HashSet<int> _down;
    private readonly List<(ImmutableArray<int> Sources, HashSet<int> Reached, NetworkFlow[] Cut)> _groups = [];
    private readonly Dictionary<int, int[]> _servedFrom = [];

    public FlowCuts(Baseline baseline, Outage outage)
    {
        (_network, _down) = (baseline.Network, [.. outage.Links]);
        var paths = baseline.Paths;
        var hit = outage.Links.SelectMany(link => baseline.FlowsOn[link]).Concat(baseline.Pathless).Distinct()
            .Where(flow => Array.TrueForAll(paths[flow], path => path.Links.Any(link => _down.Contains(link.Value))));
        foreach (var alike in hit.Select(flow => _network.Flows[flow]).GroupBy(flow => flow.Sources))
        {
            var reached = Reached(alike.Key);
            if (alike.Where(flow => !flow.Destinations.Any(reached.Contains)).ToArray() is [_, ..] cut)
                _groups.Add((alike.Key, reached, cut));
        }
    }

    public int Count => _groups.Sum(group => group.Cut.Length);

    /// <summary>The nodes that the sources of one of them do not reach: a link that saves it ends at one.</summary>
    public IEnumerable<int> Stranded => Enumerable.Range(0, _network.Nodes.Length)
        .Where(node => _groups.Exists(group => !group.Reached.Contains(node)));

    /// <summary>How many of them a link between two nodes would give a route, whichever way they take it.</summary>
    public int SavedBy(int one, int other) => _groups.Index().Sum(entry =>
    {
        // A way into what is reached anyway leads nowhere new.
        var (index, (sources, reached, _)) = entry;
        var (from, to) = reached.Contains(one) ? (one, other) : (other, one);
        var passesOn = _network.Graph.Relays(from) || sources.Contains(from);
        return passesOn && reached.Contains(from) && !reached.Contains(to) ? ServedFrom(to)[index] : 0;
    });

    /// <summary>For each group, how many of its cut flows end at a node or beyond it.</summary>
    private int[] ServedFrom(int node)
    {
        if (_servedFrom.TryGetValue(node, out var known))
            return known;
        var beyond = _network.Graph.Relays(node) ? Reached([node]) : [node];
        return _servedFrom[node] =
            [.. _groups.Select(group => group.Cut.Count(flow => flow.Destinations.Any(beyond.Contains)))];
    }

    private HashSet<int> Reached(ImmutableArray<int> roots) =>
        [.. _network.Graph.Reachable(roots, link => _network.Links[link].Usable && !_down.Contains(link))];
}
