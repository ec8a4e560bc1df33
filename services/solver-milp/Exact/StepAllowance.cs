using Mesh.Model;

namespace Mesh.SolverMilp;

/// <summary>
/// An allowance of steps, each about one read of a link. Unlike time, it runs out at the same point in every run.
/// </summary>
internal sealed class StepAllowance(long steps, SolveControl control)
{
    public long Left { get; set; } = steps;

    /// <returns>Whether work may go on.</returns>
    public bool Spend(long cost) => (Left -= cost) >= 0 && !control.ShouldStop();
}
