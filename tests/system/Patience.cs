namespace Mesh.SystemTests;

internal static class Patience
{
    /// <summary>Tells a hang from a busy machine. It measures nothing: speed belongs in the benchmarks.</summary>
    public static TimeSpan Limit { get; } = TimeSpan.FromSeconds(60);
}
