namespace Mesh.Scheduler.IndependentSets;

internal sealed record SearchOptions
{
    /// <summary>Stop once bound / weight - 1 is at most this. Default: 0, a proof of the optimum.</summary>
    public double Gap { get; init; }

    public long Seed { get; init; }

    /// <summary>An independent set to beat. The result is at least as heavy.</summary>
    public IReadOnlyList<int>? Start { get; init; }

    /// <summary>A limit on effort that, unlike one on time, gives the same result on every run.</summary>
    public long MaxBranches { get; init; } = long.MaxValue;

    /// <summary>Hears the weight and the bound so far, whenever either may have improved.</summary>
    public Action<double, double>? OnProgress { get; init; }
}

/// <param name="Vertices">An independent set, ascending.</param>
/// <param name="Bound">
/// No independent set is heavier, up to the rounding of sums of doubles. It equals the weight once that is proven best.
/// </param>
internal sealed record SearchResult(int[] Vertices, double Weight, double Bound);
