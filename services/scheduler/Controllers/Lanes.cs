using System.Collections.Immutable;
using Mesh.Model;
using Mesh.Simulation;

namespace Mesh.Scheduler.Controllers;

/// <summary>
/// The kinds of packet that are routed alike: one lane for each set of destinations, and one for each pinned flow.
/// </summary>
internal sealed class Lanes
{
    private readonly LiveNetwork _live;
    private readonly List<ImmutableArray<int>> _ends;
    private readonly List<HashSet<(int, int)>?> _hops;
    private readonly int?[] _pinned;

    public Lanes(LiveNetwork live)
    {
        (_live, _ends, _pinned) = (live, [.. live.DestinationSets], new int?[live.Network.Flows.Length]);
        _hops = [.. _ends.Select(_ => (HashSet<(int, int)>?)null)];
        foreach (var (index, flow) in live.Network.Flows.Index().Where(flow => !flow.Item.Path.IsEmpty))
        {
            _pinned[index] = _ends.Count;
            _ends.Add(flow.Destinations);
            _hops.Add([.. flow.Path.Zip(flow.Path.Skip(1))]);
        }
    }

    public int Count => _ends.Count;

    /// <summary>The lane of the packets that a flow sends in this slot.</summary>
    public int Of(int flow) => _pinned[flow] ?? _live.Sources[flow].Destination;

    /// <summary>The nodes at which a flow's packets may enter.</summary>
    public ReadOnlySpan<int> Entries(int flow) => _pinned[flow] is null
        ? _live.Network.Flows[flow].Sources.AsSpan()
        : _live.Network.Flows[flow].Path.AsSpan(0, 1);

    public ImmutableArray<int> Ends(int lane) => _ends[lane];

    public bool MayUse(int lane, NetworkLink link) => _hops[lane]?.Contains((link.Source, link.Target))
        ?? (_live.Network.Graph.Relays(link.Target) || _ends[lane].Contains(link.Target));
}
