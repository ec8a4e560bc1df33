using Mesh.Numerics;

namespace Mesh.UnitTests.Numerics;

public class ConcaveProgramTests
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

        var solution = program.Solve(new(1e-10, 1e-10), () => false)!;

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

        var solution = program.Solve(new(1e-10, 1e-10), () => false)!;

        Solved.Close([2, 6], solution.Values, 1e-8);
        Solved.Close([1.5, 1], solution.Prices[1..], 1e-8);
    }
}
