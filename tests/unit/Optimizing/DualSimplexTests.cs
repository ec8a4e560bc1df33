using Google.OrTools.LinearSolver;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.UnitTests.Optimizing;

public class DualSimplexTests
{
    [Fact]
    public void Point_and_prices_are_both_optimal_as_GLOP_finds() => Assert.All(Enumerable.Range(0, 300), seed =>
    {
        var random = new SeededRandom(seed);
        var columns = 1 + random.Next(7);
        var gains = Draw(-2, 6);

        // The last row bounds the sum. Small whole numbers make ties, and so degenerate vertices, common.
        List<(double[] Factors, double Limit)> rows =
            [.. Enumerable.Range(0, random.Next(8)).Select(_ => (Draw(-3, 6), (double)random.Next(8))),
                (Draw(1, 1), 5)];
        gains[0] = Math.Abs(gains[0]);
        var simplex = new DualSimplex(rows.Count, columns);
        simplex.Start(gains);
        rows.ForEach(row => simplex.Add(row.Factors, row.Limit));
        simplex.Pivot(rows.Count - 1, Array.IndexOf(gains, gains.Max()));
        simplex.Solve(SolveControl.Unlimited);

        var (point, prices, optimum) = (simplex.Point().ToList(), simplex.Prices(), Optimum(gains, rows));
        Assert.Equal(optimum, point.Sum(x => gains[x.Column] * x.Value), 1e-9);
        Assert.Equal(optimum, rows.Zip(prices, (row, price) => row.Limit * price).Sum(), 1e-9);
        Assert.All(rows, row => Assert.True(point.Sum(x => row.Factors[x.Column] * x.Value) <= row.Limit + 1e-9));
        Assert.All(gains, (gain, column) =>
            Assert.True(rows.Zip(prices, (row, price) => row.Factors[column] * price).Sum() >= gain - 1e-9));

        double[] Draw(int least, int most) =>
            [.. Enumerable.Range(0, columns).Select(_ => least + random.Next(most - least + 1))];
    });

    private static double Optimum(double[] gains, List<(double[] Factors, double Limit)> rows)
    {
        using var solver = Solver.CreateSolver("GLOP");
        var variables = solver.MakeNumVarArray(gains.Length, 0, double.PositiveInfinity);
        foreach (var (factors, limit) in rows)
            solver.Add(Dot(factors) <= limit);
        solver.Maximize(Dot(gains));
        Assert.Equal(Solver.ResultStatus.OPTIMAL, solver.Solve());
        return solver.Objective().Value();

        LinearExpr Dot(double[] factors) => variables.Zip(factors, (x, factor) => factor * x).ToArray().Sum();
    }
}
