using Mesh.Optimization;

namespace Mesh.UnitTests.Optimizing;

public class InteriorPointTests
{
    [Theory]
    [InlineData(0.3, 1)]
    [InlineData(1, 1e-4)]
    [InlineData(1, 1e4)]
    [InlineData(5, 0.05)]
    [InlineData(5, 20)]
    public void One_budget_is_split_by_the_alpha_th_roots_of_the_weights_from_any_guess(double alpha, double guess)
    {
        double[] weights = [1, 3, 10];
        var program = new ConcaveProgram();
        var budget = program.AddRow(12, leastSlack: 1);
        foreach (var weight in weights)
            program.Add(budget, program.AddVariable(guess, weight * Math.Pow(guess, -alpha), alpha), 1);

        var solution = program.Solve(new(1e-10, 1e-10), () => false);

        Assert.Equal(SolverStatus.Converged, solution.Status);
        var roots = Array.ConvertAll(weights, weight => Math.Pow(weight, 1 / alpha));
        Solved.Close([.. roots.Select(root => 12 * root / roots.Sum())], solution.Values);
        Solved.Close(Math.Pow(roots.Sum() / 12, alpha), solution.Prices[budget], 1e-4);
    }

    [Fact]
    public void A_linear_program_ends_at_its_vertex_with_its_duals()
    {
        // Maximise 3x + 5y with x ≤ 4, 2y ≤ 12 and 3x + 2y ≤ 18: the last two rows bind.
        var program = new ConcaveProgram();
        int x = program.AddVariable(1, 3), y = program.AddVariable(1, 5);
        foreach (var (ofX, ofY, bound) in new[] { (1, 0, 4), (0, 2, 12), (3, 2, 18) })
        {
            var row = program.AddRow(bound, 1);
            program.Add(row, x, ofX);
            program.Add(row, y, ofY);
        }

        var solution = program.Solve(new(1e-10, 1e-10), () => false);

        Solved.Close([2, 6], solution.Values, 1e-8);
        Solved.Close([1.5, 1], solution.Prices[1..], 1e-8);
    }

    [Theory]
    [InlineData(1, 1e-9, false, SolverStatus.Converged)]
    [InlineData(1, 1e-9, true, SolverStatus.Interrupted)]
    [InlineData(1, 0, false, SolverStatus.Stalled)]
    [InlineData(-1, 1e-9, false, SolverStatus.Stalled)]
    public void The_status_says_whether_it_converged(double limit, double accuracy, bool stop, SolverStatus expected)
    {
        // Maximise ln x + 2 ln y with x + 3y ≤ limit, which no x, y ≥ 0 meets below 0.
        var program = new ConcaveProgram();
        var row = program.AddRow(limit, 0.1);
        program.Add(row, program.AddVariable(0.1, 1 / 0.1, alpha: 1), 1);
        program.Add(row, program.AddVariable(0.1, 2 / 0.1, alpha: 1), 3);

        Assert.Equal(expected, program.Solve(new(accuracy, accuracy), () => stop).Status);
    }

    [Fact]
    public void An_unbounded_program_does_not_converge()
    {
        var program = new ConcaveProgram();
        program.Add(program.AddRow(1, 0.1), program.AddVariable(1, slope: 1), -1);
        Assert.NotEqual(SolverStatus.Converged, program.Solve(new(1e-9, 1e-9), () => false).Status);
    }

    [Theory]
    [InlineData(1, 0.5)]
    [InlineData(3, 0.2)]
    [InlineData(0.5, 0.9)]
    public void A_smooth_program_ends_where_the_disc_touches_a_level_line(double radius, double share)
    {
        double[] point = [4, -3], multipliers = [1];
        using var method = new SmoothInteriorPoint(new Disc(radius, share), point, rows: 1, 0.5, tolerance: 1e-10);

        Assert.Equal(SolverStatus.Converged, method.Solve(multipliers, () => false));

        var length = double.Hypot(share, 1 - share);
        Solved.Close([radius * share / length, radius * (1 - share) / length], point, 1e-6);
        Solved.Close(length / (2 * radius), multipliers[0]);
    }

    /// <summary>Maximise share × x + (1 − share) × y with x² + y² ≤ radius².</summary>
    private sealed class Disc(double radius, double share) : ISmoothProgram
    {
        public void Expand(ReadOnlySpan<double> point, ReadOnlySpan<double> multipliers, Expansion expansion)
        {
            (expansion.Gradient[0], expansion.Gradient[1]) = (-share, share - 1);
            expansion.Rows[0] = point[0] * point[0] + point[1] * point[1] - radius * radius;
            for (var variable = 0; variable < 2; variable++)
            {
                expansion.AddSlope(0, variable, 2 * point[variable]);
                expansion.Diagonal[variable] = 2 * multipliers[0];
            }
        }
    }
}
