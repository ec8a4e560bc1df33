using MathNet.Numerics.LinearAlgebra;
using Mesh.Numerics;

namespace Mesh.UnitTests.Numerics;

public class SparseCholeskyTests
{
    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(40, 40, 0)]
    [InlineData(30, 30, 0.1)]
    [InlineData(200, 200, 1)]
    [InlineData(300, 300, 0.01)]
    [InlineData(60, 25, 0.2)]
    [InlineData(400, 150, 0.02)]
    [InlineData(260, 130, 1)]
    public void Solutions_match_MathNet(int size, int positives, double density)
    {
        var random = new SeededRandom(size);
        var entries = (
            from row in Enumerable.Range(0, size)
            from column in Enumerable.Range(0, row)
            where (positives == size || row >= positives && column < positives) && random.NextDouble() < density
            from repeat in Enumerable.Range(0, 1 + random.Next(2))
            select (Row: row, Column: column, Value: random.NextDouble() - 0.5)).ToList();
        var matrix = Matrix<double>.Build.Dense(size, size);
        foreach (var (row, column, value) in entries)
            matrix[column, row] = matrix[row, column] += value;
        var sums = matrix.RowAbsoluteSums();
        double[] diagonal = [.. sums.Select((sum, row) => positives == size ? sum + 1 : row < positives ? 0.1 : -0.2)];
        matrix.SetDiagonal(diagonal);
        double[] vector = [.. diagonal.Select(_ => random.NextDouble())];
        var expected = matrix.Solve(Vector<double>.Build.DenseOfArray(vector));

        using var cholesky = SparseCholesky.Analyse(
            size, positives, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)], () => false)!;
        Assert.True(cholesky.Factor(diagonal, [.. entries.Select(entry => entry.Value)]));
        cholesky.Solve(vector);

        Assert.All(expected.Zip(vector), pair => Assert.Equal(pair.First, pair.Second, 1e-9));
    }

    [Fact]
    public void A_grid_fills_far_less_than_its_band()
    {
        const int Side = 100;
        var edges = Enumerable.Range(0, Side * Side)
            .SelectMany(cell =>
                new[] { (From: cell, To: cell % Side > 0 ? cell - 1 : -1), (From: cell, To: cell - Side) })
            .Where(edge => edge.To >= 0).ToList();

        using var cholesky = SparseCholesky.Analyse(
            Side * Side, Side * Side, [.. edges.Select(e => e.From)], [.. edges.Select(e => e.To)], () => false)!;

        Assert.InRange(cholesky.FactorSize, edges.Count, Side * Side * Side / 3);
    }
}
