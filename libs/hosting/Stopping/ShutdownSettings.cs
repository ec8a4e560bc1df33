using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>A service's settings under <c>Shutdown</c>.</summary>
public sealed record ShutdownSettings
{
    /// <summary>From the signal to the end of the last call. Keep it below the time after which it is killed.</summary>
    public double GraceSeconds { get; init; } = 20;

    public TimeSpan Grace => TimeSpan.FromSeconds(GraceSeconds);

    /// <exception cref="InvalidOperationException">A setting is misspelt or out of range.</exception>
    public static ShutdownSettings Read(IConfiguration settings) =>
        ServiceSettings.Read<ShutdownSettings>(settings, "Shutdown") is { GraceSeconds: >= 0 and <= 86_400 } read
            ? read
            : throw new InvalidOperationException("Shutdown:GraceSeconds must be from 0 to 86400.");
}
