using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>Every flow's cheapest path under link costs.</summary>
internal sealed class CheapestRoutes
{
    private readonly AlohaProblem _problem;
    private readonly double[] _costs;
    private readonly int[][] _routes;

    private CheapestRoutes(AlohaProblem problem, double[] costs, int[][] routes) =>
        (_problem, _costs, _routes) = (problem, costs, routes);

    /// <summary>About how many links the searches looked at.</summary>
    public long Work { get; private init; }

    /// <param name="linkCosts">Not negative; infinite for a link that must not be used.</param>
    /// <returns>Null if time ran out.</returns>
    public static CheapestRoutes? Under(AlohaProblem problem, double[] linkCosts, SolveControl control)
    {
        double[] costs =
            [.. problem.Network.Links.Zip(linkCosts, (link, cost) => link.Usable ? cost : double.PositiveInfinity)];
        var searches = 0L;
        var routes = FixedRoutes.Shortest(problem.Network, costs, (_, _) =>
        {
            searches++;
            return !control.ShouldStop();
        });
        return control.ShouldStop() ? null : new(problem, costs, routes) { Work = searches * costs.Length };
    }

    public double CostOf(int flow) =>
        _routes[_problem.Flows[flow]] is [_, ..] route ? route.Sum(link => _costs[link]) : double.PositiveInfinity;

    /// <summary>The links of the path of a flow whose cost is finite, in an array of their own.</summary>
    public int[] Of(int flow) => [.. _routes[_problem.Flows[flow]]];
}
