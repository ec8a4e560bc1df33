using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>A worker's settings under <c>Track</c>.</summary>
public sealed record TrackSettings
{
    /// <summary>
    /// The longest that a stream stays silent. Keep it below the idle timeout of every proxy on the way.
    /// </summary>
    public double HeartbeatSeconds { get; init; } = 15;

    public TimeSpan Heartbeat => TimeSpan.FromSeconds(HeartbeatSeconds);

    /// <exception cref="InvalidOperationException">A setting is misspelt or out of range.</exception>
    public static TrackSettings Read(IConfiguration settings) =>
        ServiceSettings.Read<TrackSettings>(settings, "Track") is { HeartbeatSeconds: >= 0.01 and <= 86_400 } read
            ? read
            : throw new InvalidOperationException("Track:HeartbeatSeconds must be from 0.01 to 86400.");
}
