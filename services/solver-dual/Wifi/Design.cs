using Mesh.Numerics;

namespace Mesh.SolverDual.Wifi;

/// <summary>All of a plan but its rates.</summary>
/// <param name="Routes">For each flow, its links.</param>
/// <param name="Channels">For each link, from 0. On an idle link it is only a wish, for when it gets traffic.</param>
internal sealed record Design(int[][] Routes, int[] Channels)
{
    /// <summary>The links that carry traffic, in the order in which routes come to them.</summary>
    public int[] Loaded { get; } = [.. Routes.SelectMany(route => route).Distinct()];

    public bool Equals(Design? other) =>
        other is not null && Routes.SequenceEqual(other.Routes, SequenceComparer.Instance)
        && Array.TrueForAll(Loaded, link => Channels[link] == other.Channels[link]);

    public override int GetHashCode() => SequenceComparer.Instance.GetHashCode(Loaded);
}
