using Mesh.V1;

namespace Mesh.Model;

/// <summary>The physical layer at one node, in the units of <see cref="Radio"/>; null where none is given.</summary>
public sealed record RadioSettings(
    double? RangeMeters, double? CapacityMbps, double? BandwidthHz, double? TxPowerWatts, double? NoiseWatts,
    double? PathLossExponent, double? SnrThreshold, double? SinrThreshold)
{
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
            Pick(radio.HasSinrThreshold, radio.SinrThreshold, "sinrThreshold", SinrThreshold));

        double? Pick(bool given, double value, string field, double? inherited) =>
            given ? at.Positive($"radio.{field}", value) : inherited;
    }
}
