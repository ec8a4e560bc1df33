using Mesh.Numerics;

namespace Mesh.Simulation;

/// <summary>
/// The distributed coordination function of 802.11, with its physical layer. A radio senses summed energy, locks on the
/// first preamble that it can, and loses that frame by the worst interference during it. ACK, RTS and CTS are frames
/// like any other. Each radio has one timer, whose meaning is its <see cref="Phase"/>.
/// </summary>
internal sealed class Dcf
{
    private const int Nobody = -1;

    /// <summary>Further than this factor from its threshold, a frame's fate is certain.</summary>
    private const double Certain = 2;

    /// <summary>
    /// At its threshold a radio loses 3% of its frames, and half of them at this share of it: 1.25 dB less.
    /// </summary>
    private const double HalfLost = 0.75;

    private static readonly int RtsTime = Ofdm.Duration(Ofdm.RtsBytes, Ofdm.LowestMbps);
    private static readonly int CtsTime = Ofdm.Duration(Ofdm.AckBytes, Ofdm.LowestMbps);

    private readonly PacketNetwork _network;
    private readonly Timers _timers;
    private readonly SeededRandom _random;
    private readonly RouteHop[] _hops;
    private readonly Listener[][] _listeners;
    private readonly Station[] _radios;
    private readonly bool _rtsCts;

    public Dcf(AirLayout layout, PacketNetwork network, Timers timers, SeededRandom random, bool rtsCts)
    {
        (_network, _timers, _random, _rtsCts) = (network, timers, random, rtsCts);
        (_hops, _listeners) = (layout.Hops, layout.Listeners);
        _radios =
            Array.ConvertAll(layout.Ears, ear => new Station { Ear = ear, Locked = Nobody, Window = Ofdm.MinWindow });
    }

    private enum Phase : byte
    {
        /// <summary>The timer is the end of the backoff, if there is a packet and the air is free.</summary>
        Contending,

        /// <summary>The timer is the end of the SIFS before the frame.</summary>
        Preparing,
        Sending,

        /// <summary>The timer gives up on a CTS or an ACK.</summary>
        Awaiting,
    }

    private enum FrameKind : byte
    {
        Rts,
        Cts,
        Data,
        Ack,
    }

    public long Work { get; private set; }

    private long Now => _network.Now;

    public void Expire(int radio)
    {
        switch (_radios[radio].Phase)
        {
            case Phase.Contending:
                Access(radio);
                break;
            case Phase.Preparing:
                BeginFrame(radio);
                break;
            case Phase.Sending:
                EndFrame(radio);
                break;
            default:
                Conclude(radio, answered: false);
                break;
        }
    }

    /// <summary>
    /// A packet has come to an empty queue. On free air, and with no backoff left, it goes after DIFS.
    /// </summary>
    public void Wake(int radio)
    {
        ref var own = ref _radios[radio];
        if (own.IsFrozen ? own.Backoff == 0 : Now >= own.AccessTime || own.Backoff == 0)
        {
            var isBusy = own.SensesFrame || own.Phase == Phase.Sending || own.NavEnd > Now;
            own.Backoff = isBusy ? _random.Next(own.Window + 1) : 0;
            own.CountFrom = Math.Max(own.CountFrom, Now + Ofdm.Difs);
        }

        if (!own.IsFrozen)
            _timers.Set(radio, own.AccessTime);
    }

    private void Access(int radio)
    {
        ref var own = ref _radios[radio];
        own.Backoff = 0;
        while (_network.HasPacket(radio) && _network.IsStale(radio))
            Dequeue(radio);
        if (!_network.HasPacket(radio))
        {
            _timers.Stop(radio);
            return;
        }

        (own.Frame, own.Hop) = (_rtsCts ? FrameKind.Rts : FrameKind.Data, _network.HeadOf(radio));
        BeginFrame(radio);
    }

    private void BeginFrame(int sender)
    {
        ref var own = ref _radios[sender];
        (own.Phase, own.IsFrozen, own.Locked) = (Phase.Sending, true, Nobody);
        _timers.Set(sender, Now + Duration(own.Frame, own.Hop));
        Work += 2 * _listeners[sender].Length;
        foreach (var (radio, watts) in _listeners[sender])
        {
            ref var other = ref _radios[radio];
            other.Energy += watts;
            if (other.Locked != Nobody || watts >= other.Ear.Sense && other.Phase != Phase.Sending)
                Notice(ref other, sender, watts);
            if (!other.IsFrozen && other.Energy >= other.Ear.Sense)
                Freeze(radio);
        }
    }

    /// <summary>
    /// A new frame is locked on, or disturbs the one that is. Of two preambles at once the louder wins.
    /// </summary>
    private void Notice(ref Station own, int sender, double watts)
    {
        var isOpen = own.Locked == Nobody || Now - own.LockedAt < Ofdm.PreambleDetection;
        if (own.Locked == Nobody || isOpen && watts > own.LockedWatts)
            (own.Locked, own.LockedWatts, own.LockedAt, own.Interference) = (sender, watts, Now, 0);
        own.Interference = Math.Max(own.Interference, own.Energy - own.LockedWatts);
        if (isOpen && own.LockedWatts < Ofdm.PreambleSinr * (own.Ear.Noise + own.Interference))
            own.Locked = Nobody;
    }

    private void EndFrame(int sender)
    {
        var (frame, hop) = (_radios[sender].Frame, _radios[sender].Hop);
        if (frame is FrameKind.Rts or FrameKind.Data)
        {
            _radios[sender].Phase = Phase.Awaiting;
            _timers.Set(sender, Now + Ofdm.Sifs + Duration(frame + 1, hop) + 1);
        }
        else
        {
            Contend(sender);
        }

        foreach (var (radio, watts) in _listeners[sender])
        {
            ref var other = ref _radios[radio];
            other.Energy -= watts;
            if (other.Locked == sender)
                Receive(radio, frame, hop);
            if (other.IsFrozen && other.Phase == Phase.Contending && !other.SensesFrame)
                Resume(radio);
        }
    }

    private void Receive(int radio, FrameKind frame, int hop)
    {
        ref var own = ref _radios[radio];
        ref readonly var link = ref _hops[hop];
        own.Locked = Nobody;
        var need = frame == FrameKind.Data ? 1 : frame == FrameKind.Ack ? link.Timing.AckNeed : link.Timing.RtsNeed;
        var isDecoded =
            Survives(HalfLost * need * own.Ear.PayloadSinr * (own.Ear.Noise + own.Interference) / own.LockedWatts);
        own.EifsEnd = isDecoded ? 0 : Now + Ofdm.EifsExtra;
        if (!isDecoded)
            return;
        var isReply = frame is FrameKind.Cts or FrameKind.Ack;
        if (radio != (isReply ? link.Sender : link.Receiver))
        {
            own.NavEnd = Math.Max(own.NavEnd, Now + Reserved(frame, hop));
        }
        else if (own.Phase == (isReply ? Phase.Awaiting : Phase.Contending))
        {
            if (frame == FrameKind.Ack)
                Conclude(radio, answered: true);
            else if (frame != FrameKind.Rts || own.NavEnd <= Now)
                Answer(radio, frame, hop);
        }
    }

    private void Answer(int radio, FrameKind frame, int hop)
    {
        ref var own = ref _radios[radio];
        (own.Phase, own.Frame, own.Hop) = (Phase.Preparing, frame + 1, hop);
        _timers.Set(radio, Now + Ofdm.Sifs);

        // After a lost ACK the same packet comes again, and is acknowledged but not passed on.
        ref var sender = ref _radios[_hops[hop].Sender];
        if (frame != FrameKind.Data || sender.HasArrived)
            return;
        sender.HasArrived = true;
        _network.PassOn(_hops[hop].Sender);
    }

    /// <summary>Ends a try, and draws the backoff that follows every one.</summary>
    private void Conclude(int radio, bool answered)
    {
        ref var own = ref _radios[radio];
        _network.CountTry(radio, failed: !answered, missed: !own.HasArrived);
        if (answered || ++own.Tries == WifiSimulation.MaxTries)
        {
            Dequeue(radio);
            (own.Tries, own.Window) = (0, Ofdm.MinWindow);
        }
        else
        {
            own.Window = Math.Min(2 * own.Window + 1, Ofdm.MaxWindow);
        }

        own.Backoff = _random.Next(own.Window + 1);
        Contend(radio);
    }

    private void Dequeue(int radio)
    {
        ref var own = ref _radios[radio];
        _network.Dequeue(radio, lost: !own.HasArrived);
        own.HasArrived = false;
    }

    private void Contend(int radio)
    {
        _radios[radio].Phase = Phase.Contending;
        _timers.Stop(radio);
        if (!_radios[radio].SensesFrame)
            Resume(radio);
    }

    private void Freeze(int radio)
    {
        ref var own = ref _radios[radio];
        own.IsFrozen = true;

        // A backoff that ends before the frame is noticed is not stopped: that is how neighbours collide.
        if (_network.HasPacket(radio) && own.AccessTime >= Now + Ofdm.PreambleDetection)
            _timers.Stop(radio);
        if (Now > own.CountFrom)
            own.Backoff = (int)Math.Max(0, own.Backoff - (Now - own.CountFrom) / Ofdm.Slot);
    }

    private void Resume(int radio)
    {
        ref var own = ref _radios[radio];
        own.IsFrozen = false;
        own.CountFrom = Math.Max(Now, Math.Max(own.NavEnd, own.EifsEnd)) + Ofdm.Difs;
        if (_network.HasPacket(radio))
            _timers.Set(radio, own.AccessTime);
    }

    /// <summary>The chance of loss goes from 1% to 99% over about 3 dB, as it does for a coded frame.</summary>
    /// <param name="shortfall">The SINR at which half are lost, over the SINR.</param>
    private bool Survives(double shortfall)
    {
        if (shortfall is < 1 / Certain or > Certain)
            return shortfall < 1;
        var fourth = shortfall * shortfall * (shortfall * shortfall);
        return _random.NextDouble() * (1 + fourth * fourth * fourth) < 1;
    }

    private int Duration(FrameKind frame, int hop) => frame switch
    {
        FrameKind.Data => _hops[hop].Timing.Data,
        FrameKind.Ack => _hops[hop].Timing.Ack,
        FrameKind.Rts => RtsTime,
        _ => CtsTime,
    };

    /// <summary>The rest of the exchange, which a frame asks all others to keep free.</summary>
    private int Reserved(FrameKind frame, int hop) =>
        frame == FrameKind.Ack ? 0 : Ofdm.Sifs + Duration(frame + 1, hop) + Reserved(frame + 1, hop);

    private struct Station
    {
        // What it hears: all that is on the air, and the frame that it is locked on with the worst that came on top.
        public double Energy;
        public int Locked;
        public bool IsFrozen;
        public Phase Phase;
        public Ear Ear;
        public double LockedWatts, Interference;
        public long LockedAt;

        // When it may send: the backoff counts slots from a time, while it is not frozen.
        public long NavEnd, EifsEnd, CountFrom;
        public int Backoff, Window, Tries;

        // What it sends, and whether its first packet has reached the next node.
        public int Hop;
        public FrameKind Frame;
        public bool HasArrived;

        public readonly bool SensesFrame => Locked != Nobody || Energy >= Ear.Sense;

        public readonly long AccessTime => CountFrom + Ofdm.Slot * Backoff;
    }
}
