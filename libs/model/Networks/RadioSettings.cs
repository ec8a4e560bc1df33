using Mesh.V1;

namespace Mesh.Model;

/// <summary>The physical layer at one node, in the units of <see cref="Radio"/>; null where none is given.</summary>
public sealed record RadioSettings(
    double? RangeMeters, double? CapacityMbps, double? BandwidthHz, double? TxPowerWatts, double? NoiseWatts,
    double? PathLossExponent, double? SnrThreshold, double? SinrThreshold)
{
    public double? ReferenceLossDb { get; init; }

    public double? CarrierSenseDbm { get; init; }

    public double? PhyRateMbps { get; init; }

    /// <summary>The watts that arrive 1 m away.</summary>
    public double? WattsAtOneMeter => TxPowerWatts * Math.Pow(10, -(ReferenceLossDb ?? 0) / 10);

    /// <summary>What <c>wifi</c> takes for a radio that gives no noise: -94 dBm.</summary>
    public static double WifiNoiseWatts { get; } = Math.Pow(10, (-94 - 30) / 10.0);

    /// <summary>Beyond any radio, and well within the range of numbers.</summary>
    internal const double MaxDecibels = 500;

    internal static RadioSettings None { get; } = new(null, null, null, null, null, null, null, null);

    /// <summary>These settings with those of a message on top.</summary>
    internal RadioSettings With(Radio? radio, Faults.Scope at)
    {
        if (radio is null)
            return this;

        return new(
            Pick(radio.HasRangeMeters, radio.RangeMeters, "rangeMeters", RangeMeters),
            Pick(radio.HasCapacityMbps, radio.CapacityMbps, "capacityMbps", CapacityMbps),
            Pick(radio.HasBandwidthHz, radio.BandwidthHz, "bandwidthHz", BandwidthHz),
            Pick(radio.HasTxPowerWatts, radio.TxPowerWatts, "txPowerWatts", TxPowerWatts),
            Pick(radio.HasNoiseWatts, radio.NoiseWatts, "noiseWatts", NoiseWatts),
            Pick(radio.HasPathLossExponent, radio.PathLossExponent, "pathLossExponent", PathLossExponent),
            Pick(radio.HasSnrThreshold, radio.SnrThreshold, "snrThreshold", SnrThreshold),
            Pick(radio.HasSinrThreshold, radio.SinrThreshold, "sinrThreshold", SinrThreshold))
        {
            ReferenceLossDb = Decibels(radio.HasReferenceLossDb, radio.ReferenceLossDb, "referenceLossDb", MaxDecibels)
                ?? ReferenceLossDb,
            CarrierSenseDbm = Decibels(radio.HasCarrierSenseDbm, radio.CarrierSenseDbm, "carrierSenseDbm", most: 0)
                ?? CarrierSenseDbm,
            PhyRateMbps = Pick(radio.HasPhyRateMbps, radio.PhyRateMbps, "phyRateMbps", PhyRateMbps),
        };

        double? Decibels(bool given, double value, string field, double most) =>
            given ? at.Between($"radio.{field}", value, -MaxDecibels, most) : null;

        double? Pick(bool given, double value, string field, double? inherited) =>
            given ? at.Positive($"radio.{field}", value) : inherited;
    }
}
