using Google.OrTools.LinearSolver;
using Mesh.Model;

namespace Mesh.UnitTests;

/// <summary>
/// A second opinion on a fairness problem: GLOP, with each utility held under more and more tangents.
/// </summary>
internal static class TangentCuts
{
    /// <summary>A value that is attained, and one that cannot be beaten; null if the rows are infeasible.</summary>
    public static (double Low, double High)? Bracket(
        Solver solver, bool maxMin, List<(NetworkFlow Flow, Variable Rate)> flows)
    {
        solver.SetSolverSpecificParametersAsString("use_preprocessing: false primal_feasibility_tolerance: 1e-10");
        var values = flows.ConvertAll(_ => solver.MakeNumVar(-1e7, 1e7, ""));
        foreach (var (value, (flow, rate)) in values.Zip(flows))
        {
            rate.SetBounds(flow.MinRate, Math.Min(flow.MaxRate, 1e3));
            if (maxMin)
                solver.Add(values[0] * flow.Weight <= rate);
            else
                solver.Objective().SetCoefficient(value, flow.Weight);
        }

        if (maxMin)
            solver.Objective().SetCoefficient(values[0], 1);
        solver.Objective().SetMaximization();
        var (low, high) = (double.NegativeInfinity, double.PositiveInfinity);
        var points = flows.ConvertAll(_ => 1.0);
        for (var round = 0; round < 60 && !(high - low < 1e-7); round++)
        {
            foreach (var (value, (flow, rate), at) in maxMin ? [] : values.Zip(flows, points))
                solver.Add(value <= Utility(flow, at) + Math.Pow(at, -flow.Alpha) * (rate - at));
            var status = solver.Solve();
            if (status == Solver.ResultStatus.INFEASIBLE)
                return null;
            if (status != Solver.ResultStatus.OPTIMAL && round > 10)
                break;
            Assert.Equal(Solver.ResultStatus.OPTIMAL, status);
            high = solver.Objective().Value();
            low = Math.Max(low, maxMin
                ? high
                : flows.Sum(one => one.Flow.Weight * Utility(one.Flow, Math.Max(0, one.Rate.SolutionValue()))));
            points = [.. flows.Zip(points, (one, last) => Math.Max(one.Rate.SolutionValue(), last / 2))];
        }

        return (low, high);
    }

    private static double Utility(NetworkFlow flow, double rate) =>
        flow.Alpha == 1 ? Math.Log(rate) : Math.Pow(rate, 1 - flow.Alpha) / (1 - flow.Alpha);
}
