using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverMilp;

/// <summary>What protocols that count hops do: each flow takes its shortest path, blind to the others.</summary>
internal sealed class FewestHopsMethod : RoutesMethod
{
    public override string Name => "fewest-hops";

    protected override Outcome Route(
        RoutingProblem problem, int[][] start, SolveSettings settings, SolveControl control)
    {
        var routes = FirstRoutes.OfFewestHops(problem.Network, control);
        return new(problem.Renumber(routes)) { Warnings = routes.Warnings };
    }
}
