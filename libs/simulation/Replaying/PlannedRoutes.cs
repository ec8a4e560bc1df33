using Mesh.Model;
using Mesh.V1;

namespace Mesh.Simulation;

/// <summary>
/// Source routing along a plan's paths, with one queue a link. The hops of all paths stand in one list, and a packet's
/// label is its place there.
/// </summary>
internal sealed class PlannedRoutes
{
    private readonly LiveNetwork _live;
    private readonly IndexedPlan _plan;
    private readonly PacketQueue?[] _queueOfLink;
    private readonly List<PacketQueue?> _queueAfterHop = [];
    private readonly Entrance[][] _entrances;
    private readonly double[] _rates;
    private readonly int[] _wires;

    public PlannedRoutes(LiveNetwork live, IndexedPlan plan)
    {
        (_live, _plan, _queueOfLink) = (live, plan, new PacketQueue?[live.Network.Links.Length]);
        _entrances = [.. plan.Paths.Select(Lay)];
        _rates = [.. plan.Paths.Select(paths => paths.Sum(path => path.Rate) * live.Settings.PacketsPerMbps)];
        _wires = [.. Links.Where(link => live.Network.Links[link].Wired)];
    }

    /// <summary>Those on a path.</summary>
    public IEnumerable<int> Links => Enumerable.Range(0, _queueOfLink.Length).Where(link => _queueOfLink[link] != null);

    public bool HasPackets(int link) => _queueOfLink[link]?.Count > 0;

    /// <summary>Lets each flow send at its planned rate.</summary>
    public void AdmitPlannedRates()
    {
        for (var flow = 0; flow < _entrances.Length; flow++)
            Split(flow, _live.Sources[flow].Release(_rates[flow]));
    }

    /// <summary>Lets each flow keep one slot's packets ready on the first link of each of its paths.</summary>
    public void AdmitBacklog()
    {
        for (var flow = 0; flow < _entrances.Length; flow++)
        {
            var room = 0.0;
            foreach (var entrance in _entrances[flow])
                room += entrance.Room;
            var left = _live.Sources[flow].Release(room);
            foreach (var entrance in _entrances[flow])
                left -= Enter(flow, entrance, Math.Min(left, entrance.Room));
            Split(flow, left);
        }
    }

    public void Move(int link, int most)
    {
        if (_queueOfLink[link] is not { } queue)
            return;
        for (; _live.Take(queue, most) is { Count: > 0 } batch; most -= batch.Count)
            _live.Carry(batch with { Label = batch.Label + 1 }, link, _queueAfterHop[batch.Label]);
    }

    public void MoveOverWires()
    {
        foreach (var wire in _wires)
            Move(wire, _live.Grant(wire));
    }

    public void Annotate(SimulationResult result)
    {
        foreach (var (flow, promised) in result.Flows.Zip(_plan.Promised))
            flow.PromisedMbps = promised;
        if (result.Flows.Where((_, flow) => _entrances[flow].Length == 0).ToList() is [_, ..] idle)
        {
            var named = Wording.Some("flow", idle.ConvertAll(flow => flow.Id));
            result.Warnings.Add($"The plan has no path, so nothing was sent, for {named}.");
        }
    }

    private Entrance[] Lay(RoutedPath[] paths)
    {
        var (entrances, rest) = (new Entrance[paths.Length], 0.0);
        for (var place = paths.Length - 1; place >= 0; place--)
        {
            var (links, rate) = (Array.ConvertAll(paths[place].Links, link => link.Value), paths[place].Rate);
            rest += rate;
            var burst = (int)Math.Ceiling(_live.RateOf(links[0]));
            entrances[place] = new(QueueOf(links[0]), _queueAfterHop.Count, rest > 0 ? rate / rest : 1, burst);
            _queueAfterHop.AddRange([.. links.Skip(1).Select(QueueOf), null]);
        }

        return entrances;
    }

    private PacketQueue QueueOf(int link) => _queueOfLink[link] ??= _live.NewQueue(_live.Network.Links[link].Source);

    private void Split(int flow, int packets)
    {
        foreach (var entrance in _entrances[flow])
            packets -= Enter(flow, entrance, Math.Min(packets, entrance.Credit.Earn(packets * entrance.Share)));
    }

    private int Enter(int flow, Entrance entrance, int packets)
    {
        _live.Inject(flow, entrance.Queue, packets, entrance.Label);
        return packets;
    }

    /// <param name="Share">Its part of what the flow's earlier paths leave; 1 for the last.</param>
    /// <param name="Burst">The most that its first link moves in a slot.</param>
    private sealed record Entrance(PacketQueue Queue, int Label, double Share, int Burst)
    {
        public Credit Credit;

        public int Room => (int)Math.Max(0, Burst - Queue.Count);
    }
}
