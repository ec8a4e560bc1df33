using Mesh.Model;
using Mesh.V1;

namespace Mesh.Simulation;

/// <summary>Counts what happens to packets, and turns the counts into samples and a result.</summary>
internal sealed class Ledger(Network network, SimulationSettings settings, MemoryBudget memory)
{
    private readonly FlowAccount[] _flows = [.. network.Flows.Select(_ => new FlowAccount(new(memory)))];
    private readonly (double Sum, long Peak, long Now)[] _nodes = new (double, long, long)[network.Nodes.Length];
    private readonly (long Carried, long Sent, long Spoiled)[] _links = new (long, long, long)[network.Links.Length];
    private readonly DelayHistogram _delays = new(memory);
    private int _sampledAt;

    private int MeasuredSlots => settings.Slots - settings.WarmupSlots;

    public void Sent(int flow, int packets) => _flows[flow].Packets.Sent += packets;

    public void Dropped(Batch batch) => _flows[batch.Flow].Packets.Dropped += batch.Count;

    public void Carried(int link, int packets, int slot) =>
        _links[link].Carried += slot >= settings.WarmupSlots ? packets : 0;

    public void Transmitted(int link, bool spoiled)
    {
        _links[link].Sent++;
        _links[link].Spoiled += spoiled ? 1 : 0;
    }

    public void Delivered(Batch batch, int slot)
    {
        _flows[batch.Flow].Packets.Delivered += batch.Count;
        if (slot < settings.WarmupSlots)
            return;
        _flows[batch.Flow].Delays.Add(slot - batch.Born + 1, batch.Count);
        _delays.Add(slot - batch.Born + 1, batch.Count);
    }

    public void Held(ReadOnlySpan<long> packets, int slot)
    {
        var weight = slot >= settings.WarmupSlots ? 1 : 0;
        for (var node = 0; node < packets.Length; node++)
        {
            var now = packets[node];
            _nodes[node] = (_nodes[node].Sum + weight * now, Math.Max(_nodes[node].Peak, now), now);
        }
    }

    public SimulationSample Sample(int slot)
    {
        var sample = new SimulationSample { Slot = slot, QueuedPackets = _nodes.Sum(node => node.Now) };
        foreach (var flow in _flows)
        {
            sample.SentMbps.Add(Mbps(flow.Packets.Sent - flow.Sampled.Sent, slot - _sampledAt));
            sample.DeliveredMbps.Add(Mbps(flow.Packets.Delivered - flow.Sampled.Delivered, slot - _sampledAt));
            flow.Sampled = (flow.Packets.Sent, flow.Packets.Delivered);
        }

        _sampledAt = slot;
        return sample;
    }

    /// <summary>Counts what the queues really hold, so that a packet lost or copied on its way shows.</summary>
    /// <exception cref="InvalidOperationException">A flow's packets do not add up.</exception>
    public SimulationResult Close(IEnumerable<PacketQueue> queues)
    {
        foreach (var batch in queues.SelectMany(queue => queue.Batches))
            _flows[batch.Flow].Packets.Queued += batch.Count;
        return new()
        {
            Slots = settings.Slots,
            WarmupSlots = settings.WarmupSlots,
            Flows = { network.Flows.Zip(_flows, Close) },
            Nodes = { network.Nodes.Select((node, index) => NodeEntry(node.Id, index)) },
            Links = { network.Links.Index().Where(link => _links[link.Index] != default).Select(LinkEntry) },
            MeanQueuePackets = _nodes.Sum(node => node.Sum) / MeasuredSlots / Math.Max(1, _nodes.Length),
            PeakQueuePackets = _nodes.Select(node => node.Peak).DefaultIfEmpty().Max(),
            Packets = new()
            {
                Sent = _flows.Sum(flow => flow.Packets.Sent),
                Delivered = _flows.Sum(flow => flow.Packets.Delivered),
                Queued = _flows.Sum(flow => flow.Packets.Queued),
                Dropped = _flows.Sum(flow => flow.Packets.Dropped),
            },
            Delay = _delays.ToMessage(),
            Collisions = _links.Sum(link => link.Spoiled),
        };
    }

    private SimulatedFlow Close(NetworkFlow flow, FlowAccount account)
    {
        var (packets, delays) = (account.Packets, account.Delays);
        if (packets.Sent != packets.Delivered + packets.Queued + packets.Dropped)
            throw new InvalidOperationException($"The packets of flow \"{flow.Id}\" do not add up: {packets}.");
        var entry = new SimulatedFlow
        {
            Id = flow.Id,
            RateMbps = Mbps(delays.Count, MeasuredSlots),
            Delay = delays.ToMessage(),
            Packets = packets,
        };
        if (delays.Count > 0)
            entry.MeanDelaySlots = delays.Mean;
        return entry;
    }

    private SimulatedNode NodeEntry(string id, int node) => new()
    {
        Id = id,
        MeanQueuePackets = _nodes[node].Sum / MeasuredSlots,
        PeakQueuePackets = _nodes[node].Peak,
        QueuedPackets = _nodes[node].Now,
    };

    private SimulatedLink LinkEntry((int Index, NetworkLink Item) link) => new()
    {
        Id = link.Item.Id,
        LoadMbps = Mbps(_links[link.Index].Carried, MeasuredSlots),
        Transmissions = _links[link.Index].Sent,
        Collisions = _links[link.Index].Spoiled,
    };

    private double Mbps(long packets, int slots) => packets / settings.PacketsPerMbps / slots;

    private sealed record FlowAccount(DelayHistogram Delays)
    {
        public PacketCounts Packets { get; } = new();

        public (long Sent, long Delivered) Sampled { get; set; }
    }
}
