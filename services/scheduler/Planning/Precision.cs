using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>How closely to solve the programs of a part, for the gap that is asked for.</summary>
internal readonly struct Precision(Part part, Objective objective, double gap)
{
    /// <summary>
    /// A part this small is solved to the last digit, which costs next to nothing and gives round numbers.
    /// </summary>
    private const int TinyLinks = 64;

    /// <param name="away">The gap that the plan still has, if a rough solve will do for now.</param>
    public double Of(double away) => Math.Clamp(
        objective.Precision(Math.Max(gap, Math.Min(away, 0.03))) / 15, 1e-10,
        part.LinkCount <= TinyLinks ? 1e-9 : 1e-2);
}
