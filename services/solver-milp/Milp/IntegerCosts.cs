namespace Mesh.SolverMilp;

/// <summary>
/// CP-SAT takes integers only. Costs that are all multiples of one unit are kept exactly, which lets it round its
/// bounds up. Others are rounded down to a fine unit, so that a bound on the rounded costs holds for the true ones.
/// </summary>
internal sealed class IntegerCosts
{
    /// <summary>The most units in an answer worth having: a million terms of that size still fit in 63 bits.</summary>
    private const double MaxUnits = 1e11;

    private const int MaxDivisions = 10_000;
    private const double Noise = 1e-14;

    private readonly double _unit;
    private readonly double _ceiling;

    /// <param name="ceiling">The busy time of a known answer.</param>
    public IntegerCosts(IEnumerable<double> costs, double ceiling)
    {
        _ceiling = ceiling;
        double[] distinct = [.. costs.Select(Capped).Distinct().Order()];
        _unit = Enumerable.Range(1, MaxDivisions).Select(divisions => distinct[0] / divisions)
            .TakeWhile(unit => unit >= ceiling / MaxUnits)
            .FirstOrDefault(unit => distinct.All(cost => IsWhole(cost / unit)), ceiling / MaxUnits);
    }

    public long Units(double cost) => (long)Math.Floor(Capped(cost) / _unit * (1 + Noise));

    public double BusyTime(double units) => units * _unit;

    private static bool IsWhole(double units) => Math.Abs(units - Math.Round(units)) <= Noise / 2 * units;

    private double Capped(double cost) => Math.Min(cost, _ceiling);
}
