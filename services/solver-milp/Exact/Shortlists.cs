namespace Mesh.SolverMilp;

/// <summary>For each flow, the paths that it could take in an answer of at most a given busy time.</summary>
internal sealed class Shortlists(GilmoreLawlerBound lower, StepAllowance effort)
{
    private readonly PathLister[] _listers =
        [.. lower.Corridors.Select((_, flow) => new PathLister(lower, flow, effort))];

    private readonly double[] _shares = [.. lower.Corridors.Select((_, flow) => lower.Share(flow))];

    /// <summary>The Gilmore–Lawler bound, raised by what the lists have shown of the flows' cheapest paths.</summary>
    public double Bound => _shares.Sum();

    /// <summary>The highest price that a flow's path can have in such an answer, with room for rounding.</summary>
    public double Ceiling(int flow, double busyTime) => busyTime * (1 + 1e-12) - Bound + _shares[flow];

    /// <returns>Null if there are more than <paramref name="most"/>, or the effort is spent.</returns>
    public List<PricedPath>? Of(int flow, double busyTime, int most)
    {
        var ceiling = Ceiling(flow, busyTime);
        var paths = _listers[flow].UpTo(ceiling, most);
        if (paths is not null)
            _shares[flow] = Math.Max(_shares[flow], paths.Count > 0 ? paths.Min(path => path.Price) : ceiling);
        return paths;
    }

    public PricedPath Priced(int flow, int[] path) => _listers[flow].Priced(path);
}
