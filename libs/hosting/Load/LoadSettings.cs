using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>A worker's settings under <c>Load</c>: how much it takes on at once.</summary>
public sealed record LoadSettings
{
    /// <summary>How many pieces of work compute at once.</summary>
    public int MaxSolves { get; init; } = Math.Max(2, Environment.ProcessorCount);

    /// <summary>So many more turns are kept for tracked plans, and as many again for slots.</summary>
    public int ReservedTurns { get; init; } = 1;

    /// <summary>With this many waiting for a turn, new calls are refused.</summary>
    public int MaxQueued { get; init; } = 16;

    /// <summary>The first messages of all open calls, added up as they are on the wire.</summary>
    public long MaxRequestBytes { get; init; } = 128 << 20;

    /// <exception cref="InvalidOperationException">A setting is misspelt or out of range.</exception>
    public static LoadSettings Read(IConfiguration settings) =>
        ServiceSettings.Read<LoadSettings>(settings, "Load") is
        { MaxSolves: > 0, ReservedTurns: >= 0, MaxQueued: >= 0, MaxRequestBytes: > 0 } read
            ? read
            : throw new InvalidOperationException(
                "Load:MaxSolves and Load:MaxRequestBytes must be above 0, " +
                "and Load:ReservedTurns and Load:MaxQueued 0 or more.");
}
