using Mesh.Model;

namespace Mesh.Optimization;

public enum Sense
{
    Minimize = -1,
    Maximize = 1,
}

/// <summary>
/// The best solution and the best proven bound of one search. A solution that beats the bound by more than rounding
/// shows a fault in one of the two, and reading the bound then throws: a broken proof must never look like a gap of 0.
/// </summary>
public class Incumbent<TSolution>(Sense sense)
    where TSolution : class
{
    /// <summary>Relative, and absolute: near the end of their range, numbers lose their digits.</summary>
    private const double Rounding = 1e-9, Underflow = 1e-290;

    private TSolution? _best;

    public TSolution Best => _best ?? throw new InvalidOperationException("No solution has been offered.");

    public double Value { get; private set; }

    public double Bound => BoundFor(Best, Value, Proven);

    /// <summary>By default the ratio of the greater of value and bound to the lesser, less 1.</summary>
    public virtual double Gap => Bound == Value ? 0 : Math.Abs(Bound - Value) / Math.Min(Bound, Value);

    /// <summary>The bound as it was proven, which a solution may pass by rounding.</summary>
    public double Proven { get; private set; } = (int)sense * double.PositiveInfinity;

    /// <returns>Whether the solution is the new best.</returns>
    public bool Offer(TSolution solution, double value, bool evenIfWorse = false)
    {
        if (_best is not null && !evenIfWorse && !IsBetter(value, Value))
            return false;
        (_best, Value) = (solution, value);
        return true;
    }

    /// <returns>Whether the bound is the new best.</returns>
    public bool Tighten(double bound, bool evenIfWeaker = false)
    {
        if (!evenIfWeaker && !IsBetter(Proven, bound))
            return false;
        Proven = bound;
        return true;
    }

    /// <summary>The bound to state beside a solution: the proven one, or a value past it by rounding.</summary>
    /// <exception cref="InvalidOperationException">The value is further past it than that.</exception>
    public double BoundFor(TSolution solution, double value, double proven) =>
        !IsBetter(value, proven) ? proven
        : Math.Abs(value - proven) <= Underflow + Rounding * Math.Abs(value) + Tolerance(solution, Rounding) ? value
        : throw new InvalidOperationException($"The objective {value:G17} is past its proven bound {proven:G17}.");

    public SolveProgress Progress(string phase) => new(phase, Value, Bound, Gap);

    /// <summary>How much more a solution's value may be off, if each of its numbers is off by some share.</summary>
    protected virtual double Tolerance(TSolution solution, double share) => 0;

    private bool IsBetter(double value, double other) => (int)sense * value > (int)sense * other;
}
