using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverMilp;

/// <summary>
/// The default: <see cref="Descent"/> to a local optimum, then <see cref="LiftAndReroute"/> beyond it.
/// </summary>
internal sealed class DescentMethod : RoutesMethod
{
    public override string Name => "descent";

    /// <summary>The best routes that it finds, without a bound.</summary>
    /// <param name="start">For each flow, a path to start from, or no links.</param>
    public static Outcome Search(RoutingProblem problem, int[][] start, int seed, SolveControl control)
    {
        var descent = new Descent(problem, start, seed, control);
        var rounds = descent.Settle();
        var first = descent.Routing.Objective;
        control.Report(new("local optimum", first));

        foreach (var paths in Rivals(problem, seed, control))
        {
            if (problem.RoutingOn(paths).Objective < descent.Routing.Objective * (1 - Routing.Rounding))
            {
                descent = new(problem, paths, seed, control);
                descent.Settle();
            }
        }

        var lifts = new LiftAndReroute(descent, control).Run();
        descent.Settle();
        return new(descent.Routing.Paths)
        {
            Statistics = new() { ["rounds"] = rounds, ["firstLocalOptimum"] = first, ["lifts"] = lifts },
        };
    }

    protected override Outcome Route(
        RoutingProblem problem, int[][] start, SolveSettings settings, SolveControl control) =>
        Proof.For(problem, Search(problem, start, settings.Seed, control), settings, control);

    /// <summary>The other methods' answers. Going on from any that is better, descent never loses to them.</summary>
    private static IEnumerable<IReadOnlyList<int[]>> Rivals(RoutingProblem problem, int seed, SolveControl control)
    {
        yield return problem.LeastAirtime;
        if (!control.ShouldStop())
            yield return problem.Renumber(FirstRoutes.OfFewestHops(problem.Network, control));
        if (!control.ShouldStop())
            yield return DecompositionMethod.Iterate(problem, seed, control, _ => { }).Paths;
    }
}
