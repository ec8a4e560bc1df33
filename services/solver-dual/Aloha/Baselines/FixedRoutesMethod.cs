using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>The best rates and access on the routes of fewest hops. That is convex: one round solves it.</summary>
internal sealed class FixedRoutesMethod : CentralMethod
{
    public override string Name => "fixed-routes";

    protected override Solution Solve(
        AlohaProblem problem, PathFlow[][] fewestHops, int seed, SolveControl control, WarmStart? warmStart)
    {
        var ascent = new Ascent(problem, fewestHops, control);
        var statistics = new Dictionary<string, double> { ["newtonSteps"] = ascent.Steps };
        if (ascent.Residual(anyPath: false) is var residual && double.IsFinite(residual))
            statistics["kktResidual"] = residual;
        return ascent.Best.ToSolution(control) with { Statistics = statistics, Warnings = ascent.Warnings };
    }
}
