using Mesh.Model;

namespace Mesh.Simulation;

/// <summary>The timing of 802.11a, in microseconds.</summary>
internal static class Ofdm
{
    public const int Slot = 9, Sifs = 16, Difs = Sifs + 2 * Slot;

    /// <summary>What EIFS adds to DIFS: room for an ACK at the lowest rate.</summary>
    public const int EifsExtra = Sifs + 44;

    /// <summary>A frame is noticed this long after its start.</summary>
    public const int PreambleDetection = 4;

    public const int MinWindow = 15, MaxWindow = 1023;

    /// <summary>A packet's payload, and what UDP, IP, LLC and the MAC add to it.</summary>
    public const int PayloadBytes = 1448, HeaderBytes = 64;

    public const int AckBytes = 14, RtsBytes = 20, LowestMbps = 6;

    /// <summary>About the goodput of 54 Mbit/s. Faster links aggregate packets.</summary>
    public const double MaxPlainMbps = 31;

    /// <summary>The SINR that a preamble needs, 4 dB, and that a payload at the lowest rate needs, 1.5 dB.</summary>
    public const double PreambleSinr = 2.51, LowestRateSinr = 1.41;

    private const int Preamble = 20, Symbol = 4, ServiceAndTailBits = 22;

    public static int Duration(int bytes, double mbps) =>
        Preamble + Symbol * (int)Math.Ceiling((ServiceAndTailBits + 8.0 * bytes) / (Symbol * mbps));

    /// <summary>The SINR that a bit rate needs, up to a constant: Shannon's, fitted to the rates of 802.11a.</summary>
    public static double Need(double mbps) => Math.Pow(2, Math.Min(mbps, 54) / 12) - 1;

    /// <summary>A bit rate that gives a frame this duration.</summary>
    public static double RateOf(int bytes, double duration) => 8 * bytes / Math.Max(1, duration - Preamble);
}

/// <summary>How long a link's frames last, and what they need.</summary>
/// <param name="AckNeed">The SINR that an ACK needs, as a share of that of the data.</param>
/// <param name="RtsNeed">The same for RTS and CTS, which go at the lowest rate.</param>
internal readonly record struct FrameTiming(int Data, int Ack, double AckNeed, double RtsNeed)
{
    /// <summary>A capacity this near to that of the radio's bit rate means that rate.</summary>
    private const double SameRate = 0.03;

    /// <summary>A short frame survives about 1.5 dB more.</summary>
    private const double ShortFrame = 0.7;

    /// <summary>
    /// Frames last as long as gives the link its capacity when it sends alone. So a lossy link counts as a slow one,
    /// which is what rate adaptation makes of it.
    /// </summary>
    /// <param name="packets">How many packets one frame holds.</param>
    public static FrameTiming Of(double capacity, RadioSettings radio, int packets)
    {
        const int Bytes = Ofdm.PayloadBytes + Ofdm.HeaderBytes;
        const double Waiting = Ofdm.Difs + Ofdm.Slot * Ofdm.MinWindow / 2.0 + Ofdm.Sifs;
        var cycle = 8.0 * Ofdm.PayloadBytes * packets / capacity;
        if (radio.PhyRateMbps is { } given && packets == 1 && At(given, Ofdm.Duration(Bytes, given)) is var exact
            && Math.Abs((Waiting + exact.Data + exact.Ack) / cycle - 1) <= SameRate)
        {
            return exact;
        }

        var timing = At(Math.Round(Ofdm.RateOf(Bytes, cycle - Waiting - Ofdm.Duration(Ofdm.AckBytes, 24))) + 1, 0);
        return timing with { Data = (int)Math.Min(Math.Round(cycle - Waiting - timing.Ack), int.MaxValue / 4) };

        // An ACK goes at the highest mandatory rate that is no faster than the data.
        static FrameTiming At(double mbps, int data)
        {
            var ackMbps = mbps >= 24 ? 24 : mbps >= 12 ? 12 : Ofdm.LowestMbps;
            var unit = ShortFrame / Ofdm.Need(Math.Max(mbps, Ofdm.LowestMbps));
            return new(
                data, Ofdm.Duration(Ofdm.AckBytes, ackMbps), unit * Ofdm.Need(ackMbps),
                unit * Ofdm.Need(Ofdm.LowestMbps));
        }
    }
}
