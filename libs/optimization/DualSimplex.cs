using System.Numerics.Tensors;
using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>
/// Maximises c·x subject to Ax ≤ b and x ≥ 0 on a dense tableau, for small programs that are solved by the thousand.
/// Its answers are proposals: callers repair the points, and compute bounds anew from the prices.
/// </summary>
public sealed class DualSimplex(int maxRows, int columns)
{
    private const double Tiny = 1e-11;

    // Line 0 holds the reduced costs, and each line ends in its right-hand side.
    private readonly double[] _cells = new double[(maxRows + 1) * (columns + 1)];

    // A variable is known by its column, and a row's slack by the complement of the row.
    private readonly int[] _basic = new int[maxRows], _nonbasic = new int[columns];
    private readonly double[] _scales = new double[maxRows];
    private int _rows;

    public void Start(ReadOnlySpan<double> gains)
    {
        _rows = 0;
        var costs = Line(0);
        for (var column = 0; column < columns; column++)
            (costs[column], _nonbasic[column]) = (-gains[column], column);
        costs[columns] = 0;
    }

    /// <returns>The row's number.</returns>
    public int Add(ReadOnlySpan<double> coefficients, double limit)
    {
        var largest = 1e-200;
        foreach (var coefficient in coefficients)
            largest = double.MaxNative(largest, Math.Abs(coefficient));

        var line = Line(_rows + 1);
        line.Clear();
        AddMultiple(line[..columns], coefficients, 1 / largest);
        (line[columns], _scales[_rows], _basic[_rows]) = (limit / largest, largest, ~_rows);
        return _rows++;
    }

    /// <summary>Makes a row tight by a column's variable. Callers do so until no variable promises a gain.</summary>
    public void Pivot(int row, int column)
    {
        var pivot = Line(row + 1);
        var inverse = 1 / pivot[column];
        pivot[column] = 1;
        foreach (ref var cell in pivot)
            cell *= inverse;
        for (var other = 0; other <= _rows; other++)
        {
            var line = Line(other);
            if (other != row + 1 && line[column] is not 0 and var factor)
            {
                line[column] = 0;
                AddMultiple(line, pivot, -factor);
            }
        }

        (_basic[row], _nonbasic[column]) = (_nonbasic[column], _basic[row]);
    }

    public void Solve(SolveControl control)
    {
        // The limit ends cycling.
        for (var pivots = 0; pivots < 10 * _rows && !control.ShouldStop(); pivots++)
        {
            var (row, worst) = (-1, -Tiny);
            for (var each = 0; each < _rows; each++)
            {
                if (Line(each + 1)[columns] < worst)
                    (row, worst) = (each, Line(each + 1)[columns]);
            }

            if (row < 0 || Entering(row) is not (>= 0 and var column))
                return;
            Pivot(row, column);
        }
    }

    /// <summary>The variables that are above 0.</summary>
    public IEnumerable<(int Column, double Value)> Point() => Enumerable.Range(0, _rows)
        .Select(row => (Column: _basic[row], Value: Line(row + 1)[columns]))
        .Where(entry => entry is { Column: >= 0, Value: > 0 });

    /// <summary>For each row, its price; never negative.</summary>
    public double[] Prices()
    {
        var prices = new double[_rows];
        for (var column = 0; column < columns; column++)
        {
            if (~_nonbasic[column] is >= 0 and var row && _cells[column] > 0)
                prices[row] = _cells[column] / _scales[row];
        }

        return prices;
    }

    public static void AddMultiple(Span<double> sum, ReadOnlySpan<double> values, double factor) =>
        TensorPrimitives.MultiplyAdd(values[..sum.Length], factor, sum, sum);

    private int Entering(int row)
    {
        Span<double> costs = Line(0), line = Line(row + 1);
        var (entering, least) = (-1, double.PositiveInfinity);
        for (var column = 0; column < columns; column++)
        {
            if (line[column] < -Tiny && costs[column] < -line[column] * least)
                (entering, least) = (column, costs[column] / -line[column]);
        }

        return entering;
    }

    private Span<double> Line(int line) => _cells.AsSpan(line * (columns + 1), columns + 1);
}
