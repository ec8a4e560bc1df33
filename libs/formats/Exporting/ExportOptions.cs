using Mesh.Model;

namespace Mesh.Formats;

/// <summary>What an EMANE schedule needs and a plan does not say.</summary>
public sealed record ExportOptions
{
    public const int DefaultSlotMicroseconds = 1000;
    public const double DefaultFrequencyMhz = 2400;
    public const double DefaultBandwidthMhz = 20;

    /// <summary>What another format says when it is given any of these.</summary>
    public const string Ignored =
        "--slot-microseconds, --slot-overhead-microseconds, --frequency-mhz and --bandwidth-mhz affect only emane.";

    /// <summary>The length of a slot. Default: <see cref="DefaultSlotMicroseconds"/>.</summary>
    public int? SlotMicroseconds { get; init; }

    /// <summary>The part of each slot that carries no data. Default: enough to cross the longest link.</summary>
    public int? SlotOverheadMicroseconds { get; init; }

    /// <summary>The centre of channel 1. Default: <see cref="DefaultFrequencyMhz"/>.</summary>
    public double? FrequencyMhz { get; init; }

    /// <summary>
    /// The width of a channel, and the step to the next. Default: the scenario's <c>radio.bandwidthHz</c>, else
    /// <see cref="DefaultBandwidthMhz"/>.
    /// </summary>
    public double? BandwidthMhz { get; init; }

    /// <summary>
    /// The <see cref="ExportResult.NemIds"/> of the schedule that an emulator is running. Its nodes keep them, and
    /// those that are gone are told to be silent. Default: none.
    /// </summary>
    public IReadOnlyDictionary<string, int>? NemIds { get; init; }

    internal void Validate()
    {
        var faults = new Faults();
        if (NemIds?.Values.Where(nem => nem is > 0 and <= NemNumbers.Most).Distinct().Count() < NemIds?.Count)
            faults.Top.Add("nemIds", $"must differ from each other, and be from 1 to {NemNumbers.Most:N0}");
        faults.Top.Positive("--slot-microseconds", SlotMicroseconds ?? DefaultSlotMicroseconds);
        faults.Top.NotNegative("--slot-overhead-microseconds", SlotOverheadMicroseconds ?? 0);
        faults.Top.Between("--frequency-mhz", FrequencyMhz ?? DefaultFrequencyMhz, 0.001, 1e6);
        faults.Top.Between("--bandwidth-mhz", BandwidthMhz ?? DefaultBandwidthMhz, 0.001, 1e6);
        faults.ThrowIfAny();
    }
}
