using Mesh.Model;

namespace Mesh.SolverDual.Aloha;

/// <summary>The best rates and access on the routes of fewest hops. That is convex: one round solves it.</summary>
internal sealed class FixedRoutesMethod : CentralMethod
{
    public override string Name => "fixed-routes";

    protected override Solution Solve(
        AlohaProblem problem, RoutedPath[][] fewestHops, int seed, SolveControl control, Earlier? earlier)
    {
        var ascent = new Ascent(problem, fewestHops, control);
        var statistics = new Dictionary<string, double> { ["newtonSteps"] = ascent.Steps };
        if (ascent.Residual(anyPath: false) is var residual && double.IsFinite(residual))
            statistics["kktResidual"] = residual;
        return ascent.Best.ToSolution() with { Statistics = statistics };
    }
}
