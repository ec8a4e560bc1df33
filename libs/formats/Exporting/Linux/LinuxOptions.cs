using Mesh.Model;

namespace Mesh.Formats;

/// <summary>How the scripts of <see cref="LinuxExport"/> install a plan.</summary>
public sealed record LinuxOptions
{
    /// <summary>A year. A shell with 32-bit numbers can still add it to the router's uptime.</summary>
    public const int MaxLeaseSeconds = 365 * 24 * 3600;

    private const int MaxWifiChannel = 196;

    /// <summary>An installation removes itself after this long, unless it is renewed. Default: it stays.</summary>
    public int? LeaseSeconds { get; init; }

    /// <summary>The 802.11 channel for each of the plan's channels, in order. Default: no radio is retuned.</summary>
    public IReadOnlyList<int> RetuneChannels { get; init; } = [];

    /// <summary>
    /// The batman-adv device of every router, such as <c>bat0</c>. Limits then go on it, and no routes are written.
    /// Default: the mesh routes IP.
    /// </summary>
    public string? BatmanDevice { get; init; }

    /// <summary>The device of each radio link that names none, such as <c>wlan0</c>. Default: none.</summary>
    public string? RadioDevice { get; init; }

    internal void Validate(int channels)
    {
        var faults = new Faults();
        if (LeaseSeconds is { } lease)
            faults.Top.Between("--lease", lease, 1, MaxLeaseSeconds);
        foreach (var channel in RetuneChannels)
            faults.Top.Between("--retune", channel, 1, MaxWifiChannel);
        if (RetuneChannels.Count > 0 && RetuneChannels.Count != channels)
        {
            faults.Top.Add(
                "--retune",
                $"lists {Wording.Count(RetuneChannels.Count, "channel")}, but the scenario has {channels}");
        }

        if (RetuneChannels.Distinct().Count() < RetuneChannels.Count)
            faults.Top.Add("--retune", "lists a channel twice, but the plan counts on separate channels");
        if (BatmanDevice is not null && !DeviceName.IsValid(BatmanDevice))
            faults.Top.Add("--batman-device", $"must be {DeviceName.Rule}");
        if (RadioDevice is not null && !DeviceName.IsValid(RadioDevice))
            faults.Top.Add("--radio-device", $"must be {DeviceName.Rule}");
        faults.ThrowIfAny();
    }
}
