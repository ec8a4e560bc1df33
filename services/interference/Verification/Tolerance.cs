namespace Mesh.Interference;

/// <summary>How much rounding a plan is forgiven. NaN is within no tolerance.</summary>
internal static class Tolerance
{
    public const double Relative = 1e-6;

    /// <summary>The share of the frame by which each end of a window may stray into its neighbour.</summary>
    public const double Instant = 1e-10;

    private const double Absolute = 1e-9;

    public static bool AtMost(double used, double available) => used <= available * (1 + Relative) + Absolute;

    public static bool Same(double stated, double real) =>
        double.IsFinite(stated) && double.IsFinite(real)
        && Math.Abs(stated - real) <= Math.Max(Relative * Math.Abs(real), Absolute);
}
