using Mesh.Model;

namespace Mesh.SolverMilp;

/// <summary>What protocols with an airtime metric do: each flow takes its quickest path, blind to the others.</summary>
internal sealed class LeastAirtimeMethod : RoutesMethod
{
    public override string Name => "least-airtime";

    protected override Outcome Route(
        RoutingProblem problem, int[][] start, SolveSettings settings, SolveControl control) =>
        new(problem.LeastAirtime);
}
