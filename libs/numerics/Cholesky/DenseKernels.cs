using System.Numerics;
using System.Runtime.CompilerServices;

namespace Mesh.Numerics;

/// <summary>
/// The dense arithmetic of <see cref="SparseCholesky"/>, on column-major panels, in vectors as wide as the processor
/// prefers. The pointers are into its own arrays, at offsets fixed by its own analysis and never by outside input.
/// </summary>
internal static unsafe class DenseKernels
{
    /// <summary>With three vectors of rows, that makes twelve sums, which just fit in sixteen registers.</summary>
    public const int TileColumns = 4;

    /// <summary>A tile may read, and then ignore, up to this many numbers past the end of a panel.</summary>
    public static int TileRows => 3 * Vector<double>.Count;

    /// <summary>
    /// Subtracts A·S·Bᵀ from the lower triangle of a target, where B is the first <paramref name="columns"/> rows of A,
    /// S is diagonal, and row i of A belongs in row and column <c>places[i]</c> of the target.
    /// </summary>
    /// <param name="packed">Scratch for a square of the greatest width, plus one tile.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SubtractProduct(
        double* a, int stride, int rows, int columns, int depth, double* signs,
        double* target, int targetStride, int* places, double* packed)
    {
        if (depth * columns <= 4 || rows * depth <= 24)
        {
            SubtractSmallProduct(a, stride, rows, columns, depth, signs, target, targetStride, places);
            return;
        }

        var tile = packed;
        for (var first = 0; first < columns; first += TileColumns)
        {
            for (var k = 0; k < depth; k++)
            {
                for (var j = first; j < first + TileColumns; j++)
                    *tile++ = j < columns ? signs[k] * a[k * stride + j] : 0;
            }
        }

        for (var top = 0; top < rows; top += TileRows)
        {
            var height = Math.Min(TileRows, rows - top);
            var unbroken = height == TileRows && places[top + height - 1] - places[top] == height - 1;
            for (var first = 0; first < columns && first < top + height; first += TileColumns)
            {
                MultiplyTile(a + top, stride, packed + first * depth, depth, tile);
                for (var j = first; j < first + TileColumns && j < columns; j++)
                {
                    var from = tile + (j - first) * TileRows;
                    var to = target + places[j] * targetStride;
                    if (unbroken)
                    {
                        to += places[top];
                        for (var i = 0; i < TileRows; i += Vector<double>.Count)
                            (Vector.Load(to + i) - Vector.Load(from + i)).Store(to + i);
                    }
                    else
                    {
                        for (var i = 0; i < height; i++)
                            to[places[top + i]] -= from[i];
                    }
                }
            }
        }
    }

    /// <summary>y += factor · x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddMultiple(double* y, double* x, double factor, int count)
    {
        var i = 0;
        for (; i <= count - Vector<double>.Count; i += Vector<double>.Count)
            Vector.MultiplyAddEstimate(Vector.Load(x + i), new(factor), Vector.Load(y + i)).Store(y + i);
        for (; i < count; i++)
            y[i] += factor * x[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(double* x, double* y, int count)
    {
        var (sums, i) = (Vector<double>.Zero, 0);
        for (; i <= count - Vector<double>.Count; i += Vector<double>.Count)
            sums = Vector.MultiplyAddEstimate(Vector.Load(x + i), Vector.Load(y + i), sums);
        var sum = Vector.Sum(sums);
        for (; i < count; i++)
            sum += x[i] * y[i];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SubtractSmallProduct(
        double* a, int stride, int rows, int columns, int depth, double* signs,
        double* target, int targetStride, int* places)
    {
        for (var k = 0; k < depth; k++, a += stride)
        {
            for (var j = 0; j < columns; j++)
            {
                var factor = signs[k] * a[j];
                var to = target + places[j] * targetStride;
                for (var i = j; i < rows; i++)
                    to[places[i]] -= factor * a[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyTile(double* a, int stride, double* b, int depth, double* tile)
    {
        var lanes = Vector<double>.Count;
        Vector<double> s00 = default, s10 = default, s20 = default, s01 = default, s11 = default, s21 = default;
        Vector<double> s02 = default, s12 = default, s22 = default, s03 = default, s13 = default, s23 = default;
        for (var k = 0; k < depth; k++, a += stride, b += TileColumns)
        {
            Vector<double> a0 = Vector.Load(a), a1 = Vector.Load(a + lanes), a2 = Vector.Load(a + 2 * lanes);
            Accumulate(a0, a1, a2, new(b[0]), ref s00, ref s10, ref s20);
            Accumulate(a0, a1, a2, new(b[1]), ref s01, ref s11, ref s21);
            Accumulate(a0, a1, a2, new(b[2]), ref s02, ref s12, ref s22);
            Accumulate(a0, a1, a2, new(b[3]), ref s03, ref s13, ref s23);
        }

        StoreColumn(s00, s10, s20, tile);
        StoreColumn(s01, s11, s21, tile + TileRows);
        StoreColumn(s02, s12, s22, tile + 2 * TileRows);
        StoreColumn(s03, s13, s23, tile + 3 * TileRows);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(
        Vector<double> a0, Vector<double> a1, Vector<double> a2, Vector<double> b,
        ref Vector<double> s0, ref Vector<double> s1, ref Vector<double> s2)
    {
        s0 = Vector.MultiplyAddEstimate(a0, b, s0);
        s1 = Vector.MultiplyAddEstimate(a1, b, s1);
        s2 = Vector.MultiplyAddEstimate(a2, b, s2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreColumn(Vector<double> s0, Vector<double> s1, Vector<double> s2, double* to)
    {
        s0.Store(to);
        s1.Store(to + Vector<double>.Count);
        s2.Store(to + 2 * Vector<double>.Count);
    }
}
