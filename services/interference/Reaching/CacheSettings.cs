using Mesh.Hosting;
using Microsoft.Extensions.Configuration;

namespace Mesh.Interference;

/// <summary>The service's settings under <c>Cache</c>.</summary>
internal sealed record CacheSettings
{
    /// <summary>The memory for remembered reach; 0 remembers none.</summary>
    public long MaxBytes { get; init; } = 128 << 20;

    /// <exception cref="InvalidOperationException">A setting is misspelt or out of range.</exception>
    public static CacheSettings Read(IConfiguration settings) =>
        ServiceSettings.Read<CacheSettings>(settings, "Cache") is { MaxBytes: >= 0 } read
            ? read
            : throw new InvalidOperationException("Cache:MaxBytes must be 0 or more.");
}
