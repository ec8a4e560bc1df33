using Mesh.Numerics;

namespace Mesh.Simulation;

/// <summary>A packet in a radio's queue. Times are in microseconds.</summary>
internal readonly record struct QueuedPacket(int Hop, long Sent, long Queued);

/// <summary>
/// One part's run above the MAC: the clock, sources, queues, wires and counts. Its loop allocates nothing.
/// </summary>
internal sealed class PacketNetwork
{
    private const int QueuePackets = 100;

    /// <summary>A packet that has waited this long for a radio is dropped.</summary>
    private const long Lifetime = 500_000;

    /// <summary>A packet leaves up to this share of its period late.</summary>
    private const double Jitter = 0.5;

    private const long WorkPerEvent = 12, WorkPerLook = 200_000;

    private readonly AirLayout _layout;
    private readonly WifiRun _run;
    private readonly SeededRandom _random;
    private readonly Timers _timers;
    private readonly Dcf _mac;
    private readonly Source[] _sources;
    private readonly LinkTally[] _ofHop;
    private readonly QueuedPacket[] _packets;
    private readonly RadioQueue[] _queues;
    private readonly double[] _wireFree;
    private long _events;

    public PacketNetwork(AirLayout layout, WifiRun run)
    {
        var radios = layout.Ears.Length;
        (_layout, _run, _random) = (layout, run, new(run.Seed));
        _timers = new(radios + layout.Routes.Length);
        _mac = new(layout, this, _timers, _random, run.RtsCts);
        (_packets, _queues) = (new QueuedPacket[radios * QueuePackets], new RadioQueue[radios]);
        (_ofHop, _wireFree) = (new LinkTally[layout.Hops.Length], new double[layout.WireMbps.Length]);
        _sources = new Source[layout.Routes.Length];
        for (int route = 0, hop = 0; route < _sources.Length; hop += layout.Routes[route++].Links.Length)
        {
            var period = layout.PacketBits / layout.Routes[route].Mbps;
            _sources[route] = new() { FirstHop = hop, Period = period, Due = period * _random.NextDouble() };
            Schedule(route);
        }
    }

    /// <summary>In microseconds.</summary>
    public long Now { get; private set; }

    private long Work => _mac.Work + WorkPerEvent * _events;

    /// <param name="routes">For each route of the part, its place in the tally.</param>
    public (double Seconds, long Work) Play(WifiTally tally, int[] routes, Func<bool> shouldStop)
    {
        if (_queues.Length == 0)
        {
            Flow(tally, routes);
            return (_run.Seconds, 0);
        }

        RunUntil((long)(1e6 * _run.WarmupSeconds), _run.MaxWork / 3, shouldStop);
        var start = Now;
        ResetCounts();
        RunUntil(start + (long)(1e6 * _run.Seconds), _run.MaxWork, shouldStop);
        Record(tally, routes, Math.Max(1, Now - start));
        return ((Now - start) / 1e6, Work);
    }

    /// <summary>Runs events up to a time, or until the work is spent.</summary>
    public void RunUntil(long end, long maxWork, Func<bool> shouldStop)
    {
        for (var look = Work; _timers.Next is var (time, timer) && time < end; _events++)
        {
            if (Work >= look)
            {
                if (Work >= maxWork || shouldStop())
                    return;
                look = Math.Min(maxWork, Work + WorkPerLook);
            }

            Now = time;
            if (timer < _queues.Length)
                _mac.Expire(timer);
            else
                Release(timer - _queues.Length);
        }

        Now = end;
    }

    public bool HasPacket(int radio) => _queues[radio].Count > 0;

    /// <summary>The hop of a radio's first packet.</summary>
    public int HeadOf(int radio) => Head(radio).Hop;

    public bool IsStale(int radio) => Now - Head(radio).Queued > Lifetime * _layout.Aggregation;

    public void CountTry(int radio, bool failed, bool missed)
    {
        ref var counts = ref _ofHop[HeadOf(radio)];
        counts.Tries++;
        counts.Failures += failed ? 1 : 0;
        counts.Misses += missed ? 1 : 0;
    }

    /// <summary>A copy of a radio's first packet has reached the next node.</summary>
    public void PassOn(int radio) => Arrive(Head(radio).Hop, Head(radio).Sent);

    /// <summary>Takes a radio's first packet away.</summary>
    public void Dequeue(int radio, bool lost)
    {
        _ofHop[HeadOf(radio)].Lost += lost ? 1 : 0;
        ref var queue = ref _queues[radio];
        queue.First = queue.First + 1 == QueuePackets ? 0 : queue.First + 1;
        if (--queue.Count == 0)
            queue.Backlog += Now - queue.Since;
    }

    private ref QueuedPacket Head(int radio) => ref _packets[radio * QueuePackets + _queues[radio].First];

    private void Release(int route)
    {
        _sources[route].Sent++;
        Schedule(route);
        Enter(_sources[route].FirstHop, Now);
    }

    private void Schedule(int route)
    {
        ref var source = ref _sources[route];
        var time = source.Due + Jitter * source.Period * _random.NextDouble();
        _timers.Set(_queues.Length + route, (long)Math.Min(time, Timers.Never));
        source.Due += source.Period;
    }

    private void Arrive(int hop, long sent)
    {
        if (!_layout.Hops[hop].IsLast)
        {
            Enter(hop + 1, sent);
            return;
        }

        ref var source = ref _sources[_layout.Hops[hop].Route];
        source.Delivered++;
        source.Delay += Now - sent;
    }

    private void Enter(int hop, long sent)
    {
        // Wires take no time here, but lose what a queue before them could not hold.
        for (; _layout.Hops[hop].Sender < 0; hop++)
        {
            _ofHop[hop].Packets++;
            var wire = ~_layout.Hops[hop].Sender;
            var time = _layout.PacketBits / _layout.WireMbps[wire];
            if (_wireFree[wire] > Now + QueuePackets * time)
            {
                _ofHop[hop].Lost++;
                return;
            }

            _wireFree[wire] = Math.Max(_wireFree[wire], Now) + time;
            if (_layout.Hops[hop].IsLast)
            {
                Arrive(hop, sent);
                return;
            }
        }

        var radio = _layout.Hops[hop].Sender;
        ref var queue = ref _queues[radio];
        _ofHop[hop].Packets++;
        if (queue.Count == QueuePackets)
        {
            _ofHop[hop].Lost++;
            return;
        }

        _packets[radio * QueuePackets + (queue.First + queue.Count) % QueuePackets] = new(hop, sent, Now);
        if (queue.Count++ > 0)
            return;
        queue.Since = Now;
        _mac.Wake(radio);
    }

    private void ResetCounts()
    {
        Array.Clear(_ofHop);
        foreach (ref var source in _sources.AsSpan())
            (source.Sent, source.Delivered, source.Delay) = (0, 0, 0);
        foreach (ref var queue in _queues.AsSpan())
            (queue.Backlog, queue.Since) = (0, Now);
    }

    private void Record(WifiTally tally, int[] routes, long microseconds)
    {
        var mbps = _layout.PacketBits / microseconds;
        foreach (var (route, source) in routes.Zip(_sources))
        {
            tally.Routes[route] = new(
                source.Sent * mbps, source.Delivered * mbps,
                source.Delivered > 0 ? source.Delay / 1e6 / source.Delivered : null);
        }

        foreach (var (hop, counts) in _layout.Hops.Zip(_ofHop))
        {
            var queue = hop.Sender < 0 ? default : _queues[hop.Sender];
            ref var link = ref tally.Links[hop.Link];
            link = new(
                link.Packets + counts.Packets, link.Lost + counts.Lost, link.Tries + counts.Tries,
                link.Failures + counts.Failures, link.Misses + counts.Misses,
                (double)(queue.Backlog + (queue.Count > 0 ? Now - queue.Since : 0)) / microseconds);
        }
    }

    /// <summary>Wires alone need no packets: a route gets its share of the most overloaded.</summary>
    private void Flow(WifiTally tally, int[] routes)
    {
        var loads = new double[_wireFree.Length];
        foreach (var hop in _layout.Hops)
            loads[~hop.Sender] += _layout.Routes[hop.Route].Mbps;
        foreach (var own in _layout.Hops.GroupBy(hop => hop.Route))
        {
            var offered = _layout.Routes[own.Key].Mbps;
            var share = own.Min(hop => Math.Min(1, _layout.WireMbps[~hop.Sender] / loads[~hop.Sender]));
            tally.Routes[routes[own.Key]] = new(offered, share * offered, 0);
        }
    }

    private struct Source
    {
        public int FirstHop;
        public double Period, Due;
        public long Sent, Delivered, Delay;
    }

    private struct RadioQueue
    {
        public int First, Count;
        public long Since, Backlog;
    }
}
