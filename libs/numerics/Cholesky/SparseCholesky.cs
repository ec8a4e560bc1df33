using System.Buffers;
using System.Runtime.CompilerServices;

namespace Mesh.Numerics;

/// <summary>
/// Solves K x = b by K = L S Lᵀ, where S holds signs that are known in advance. That covers positive definite K, and
/// quasi-definite K = [H Aᵀ; A −G], which can be factored in any order (Vanderbei, 1995). The pattern is analysed
/// once; factoring and solving allocate nothing. The method is supernodal and left-looking.
/// </summary>
public sealed unsafe class SparseCholesky : IDisposable
{
    private const int None = -1;

    private readonly Supernodes _shape;
    private readonly int[] _panelStart, _entryPlace, _diagonalPlace;
    private readonly double[] _signs, _factor, _packed, _work, _gathered;

    // Supernodes that still have to update later ones wait in the list of the next that they touch.
    private readonly int[] _firstWaiting, _nextWaiting, _rowsDone;
    private readonly int[] _placeOfRow, _places;

    private SparseCholesky(Supernodes shape, int positives, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        (_shape, var size) = (shape, shape.Order.Length);
        _panelStart = new int[_shape.Count + 1];
        for (var node = 0; node < _shape.Count; node++)
            _panelStart[node + 1] = checked(_panelStart[node] + _shape.Width(node) * _shape.Height(node));
        _entryPlace = new int[rows.Length];
        for (var entry = 0; entry < rows.Length; entry++)
            _entryPlace[entry] = PlaceOf(_shape.Position[rows[entry]], _shape.Position[columns[entry]]);
        (_diagonalPlace, _signs) = (new int[size], new double[size]);
        for (var row = 0; row < size; row++)
        {
            _diagonalPlace[row] = PlaceOf(_shape.Position[row], _shape.Position[row]);
            _signs[_shape.Position[row]] = row < positives ? 1 : -1;
        }

        var widest = Math.Min(size + DenseKernels.TileColumns, Supernodes.MaxWidth);
        _factor = ArrayPool<double>.Shared.Rent(_panelStart[^1] + DenseKernels.TileRows);
        _packed = new double[widest * widest + DenseKernels.TileRows * DenseKernels.TileColumns];
        (_work, _gathered, _placeOfRow, _places) = (new double[size], new double[size], new int[size], new int[size]);
        (_firstWaiting, _nextWaiting, _rowsDone) =
            (new int[_shape.Count], new int[_shape.Count], new int[_shape.Count]);
    }

    /// <summary>The numbers stored for L.</summary>
    public int FactorSize => _panelStart[^1];

    /// <summary>Orders the rows and lays out the factor, which can take as long as many factorisations.</summary>
    /// <param name="positives">The first rows have positive pivots, and the rest negative ones.</param>
    /// <param name="rows">With <paramref name="columns"/>, the entries off the diagonal, in either triangle.</param>
    /// <returns>Null if it was told to stop.</returns>
    public static SparseCholesky? Analyse(
        int size, int positives, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, Func<bool> shouldStop)
    {
        var pattern = new SymmetricPattern(size, rows, columns);
        if (shouldStop() || MinimumDegree.Order(pattern, shouldStop) is not { } order)
            return null;
        var shape = new Supernodes(pattern, order);
        return shouldStop() ? null : new(shape, positives, rows, columns);
    }

    /// <summary>
    /// Factors the matrix with these numbers. Entries given twice add up. A pivot that rounding has left too small or
    /// of the wrong sign belongs to a row that depends on the others: its unknown comes out as 0.
    /// </summary>
    /// <returns>False when it was told to stop, which leaves no factor.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Factor(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> entries, Func<bool>? shouldStop = null)
    {
        _factor.AsSpan(0, FactorSize + DenseKernels.TileRows).Clear();
        for (var entry = 0; entry < _entryPlace.Length; entry++)
            _factor[_entryPlace[entry]] += entries[entry];
        for (var row = 0; row < _diagonalPlace.Length; row++)
            _work[_shape.Position[row]] = _factor[_diagonalPlace[row]] = diagonal[row];
        Array.Fill(_firstWaiting, None);

        fixed (double* factor = _factor, signs = _signs, packed = _packed)
        fixed (int* rows = _shape.Rows, placeOfRow = _placeOfRow, places = _places)
        {
            for (var node = 0; node < _shape.Count; node++)
            {
                int height = _shape.Height(node), end = _shape.FirstColumn[node + 1];
                if (height > Supernodes.MaxWidth && shouldStop?.Invoke() == true)
                    return false;
                var panel = factor + _panelStart[node];
                for (var i = 0; i < height; i++)
                    placeOfRow[rows[_shape.RowStart[node] + i]] = i;

                for (int earlier = _firstWaiting[node], next; earlier != None; earlier = next)
                {
                    next = _nextWaiting[earlier];
                    int done = _rowsDone[earlier], stride = _shape.Height(earlier), shared = 0;
                    var pending = rows + _shape.RowStart[earlier] + done;
                    for (var i = 0; i < stride - done; i++)
                    {
                        places[i] = placeOfRow[pending[i]];
                        shared += pending[i] < end ? 1 : 0;
                    }

                    DenseKernels.SubtractProduct(
                        factor + _panelStart[earlier] + done, stride, stride - done, shared, _shape.Width(earlier),
                        signs + _shape.FirstColumn[earlier], panel, height, places, packed);
                    Wait(earlier, done + shared);
                }

                FactorPanel(panel, height, _shape.FirstColumn[node], _shape.Width(node), signs, places, packed);
                Wait(node, _shape.Width(node));
            }
        }

        return true;
    }

    /// <summary>Replaces b by x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> vector)
    {
        var order = _shape.Order;
        for (var column = 0; column < order.Length; column++)
            _work[column] = vector[order[column]];

        fixed (double* factor = _factor, x = _work, gathered = _gathered)
        fixed (int* rows = _shape.Rows)
        {
            for (var node = 0; node < _shape.Count; node++)
                SolveForward(node, factor + _panelStart[node], rows + _shape.RowStart[node], x, gathered);
            for (var column = 0; column < order.Length; column++)
                x[column] *= _signs[column];
            for (var node = _shape.Count - 1; node >= 0; node--)
                SolveBackward(node, factor + _panelStart[node], rows + _shape.RowStart[node], x, gathered);
        }

        for (var column = 0; column < order.Length; column++)
            vector[order[column]] = _work[column];
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(_factor);

    private int PlaceOf(int one, int other)
    {
        var (column, row) = one < other ? (one, other) : (other, one);
        var node = _shape.Of[column];
        return _panelStart[node] + (column - _shape.FirstColumn[node]) * _shape.Height(node)
            + _shape.RowsOf(node).BinarySearch(row);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Wait(int node, int rowsDone)
    {
        if ((_rowsDone[node] = rowsDone) == _shape.Height(node))
            return;
        ref var first = ref _firstWaiting[_shape.Of[_shape.Rows[_shape.RowStart[node] + rowsDone]]];
        (_nextWaiting[node], first) = (first, node);
    }

    /// <summary>
    /// Dense Cholesky, a few columns at a time. The diagonal ends up holding reciprocals, as solves need.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FactorPanel(
        double* panel, int height, int firstColumn, int width, double* signs, int* places, double* packed)
    {
        signs += firstColumn;
        for (var i = 0; width > DenseKernels.TileColumns && i < height; i++)
            places[i] = i;
        for (var first = 0; first < width; first += DenseKernels.TileColumns)
        {
            var columns = Math.Min(DenseKernels.TileColumns, width - first);
            if (first > 0)
            {
                DenseKernels.SubtractProduct(
                    panel + first, height, height - first, columns, first, signs, panel, height, places + first,
                    packed);
            }

            for (var j = first; j < first + columns; j++)
            {
                var column = panel + j * height;
                for (var k = first; k < j; k++)
                {
                    var earlier = panel + k * height + j;
                    DenseKernels.AddMultiple(column + j, earlier, -signs[k] * *earlier, height - j);
                }

                // In exact arithmetic a pivot is at least its own diagonal entry when the matrix is quasi-definite.
                var pivot = signs[j] * column[j];
                var reciprocal = column[j] = pivot > 1e-14 * Math.Abs(_work[firstColumn + j])
                    ? 1 / Math.Sqrt(pivot)
                    : 0;
                reciprocal *= signs[j];
                for (var i = j + 1; i < height; i++)
                    column[i] *= reciprocal;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SolveForward(int node, double* column, int* rows, double* x, double* gathered)
    {
        int height = _shape.Height(node), width = _shape.Width(node);
        if (width < DenseKernels.TileColumns)
        {
            for (var j = 0; j < width; j++, column += height)
            {
                var value = x[rows[j]] *= column[j];
                for (var i = j + 1; i < height; i++)
                    x[rows[i]] -= column[i] * value;
            }

            return;
        }

        for (var i = 0; i < height; i++)
            gathered[i] = x[rows[i]];
        for (var j = 0; j < width; j++, column += height)
            DenseKernels.AddMultiple(gathered + j + 1, column + j + 1, -(gathered[j] *= column[j]), height - j - 1);
        for (var i = 0; i < height; i++)
            x[rows[i]] = gathered[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SolveBackward(int node, double* panel, int* rows, double* x, double* gathered)
    {
        int height = _shape.Height(node), width = _shape.Width(node);
        var column = panel + (width - 1) * height;
        if (width < DenseKernels.TileColumns)
        {
            for (var j = width - 1; j >= 0; j--, column -= height)
            {
                var value = x[rows[j]];
                for (var i = j + 1; i < height; i++)
                    value -= column[i] * x[rows[i]];
                x[rows[j]] = value * column[j];
            }

            return;
        }

        for (var i = 0; i < height; i++)
            gathered[i] = x[rows[i]];
        for (var j = width - 1; j >= 0; j--, column -= height)
        {
            var known = DenseKernels.Dot(column + j + 1, gathered + j + 1, height - j - 1);
            x[rows[j]] = gathered[j] = (gathered[j] - known) * column[j];
        }
    }
}
