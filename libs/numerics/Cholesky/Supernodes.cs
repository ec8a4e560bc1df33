using System.Runtime.InteropServices;

namespace Mesh.Numerics;

/// <summary>
/// The shape of a Cholesky factor. Runs of columns with nearly the same rows form a supernode, stored as one dense
/// panel, so that most of the arithmetic is dense.
/// </summary>
internal sealed class Supernodes
{
    /// <summary>A packed square of this width still fits the first-level cache.</summary>
    public const int MaxWidth = 64;

    private const int None = -1;

    /// <param name="order">The rows in the order of their elimination.</param>
    public Supernodes(SymmetricPattern pattern, int[] order)
    {
        (Order, var parents) = Postorder(pattern, order);
        Position = Inverse(Order);
        Of = new int[pattern.Size];
        (FirstColumn, RowStart, Rows) = Group(pattern, parents);
    }

    /// <summary>For each column of the factor, its row of the matrix.</summary>
    public int[] Order { get; }

    /// <summary>For each row of the matrix, its column of the factor.</summary>
    public int[] Position { get; }

    /// <summary>For each column of the factor, its supernode.</summary>
    public int[] Of { get; }

    public int[] FirstColumn { get; }

    public int[] RowStart { get; }

    /// <summary>Each supernode's rows, ascending, so its own columns come first.</summary>
    public int[] Rows { get; }

    public int Count => FirstColumn.Length - 1;

    public int Width(int node) => FirstColumn[node + 1] - FirstColumn[node];

    public int Height(int node) => RowStart[node + 1] - RowStart[node];

    public ReadOnlySpan<int> RowsOf(int node) => Rows.AsSpan(RowStart[node], Height(node));

    private static int[] Inverse(int[] permutation)
    {
        var inverse = new int[permutation.Length];
        for (var i = 0; i < permutation.Length; i++)
            inverse[permutation[i]] = i;
        return inverse;
    }

    /// <summary>An order with the same fill in which each subtree of the elimination tree is one run.</summary>
    private static (int[] Order, int[] Parents) Postorder(SymmetricPattern pattern, int[] order)
    {
        var size = order.Length;
        var position = Inverse(order);
        int[] parent = new int[size], ancestor = new int[size], descendants = new int[size];
        for (var column = 0; column < size; column++)
        {
            parent[column] = ancestor[column] = None;
            descendants[column] = 1;
            foreach (var neighbour in pattern[order[column]])
            {
                for (var below = position[neighbour]; below < column;)
                {
                    var above = ancestor[below];
                    ancestor[below] = column;
                    if (above == None)
                    {
                        (parent[below], descendants[column]) = (column, descendants[column] + descendants[below]);
                        break;
                    }

                    below = above;
                }
            }
        }

        // From the roots down, each subtree takes the last free stretch of its parent's.
        int[] place = new int[size], free = new int[size], postorder = new int[size], parents = new int[size];
        for (int column = size - 1, freeAtTop = size; column >= 0; column--)
        {
            ref var end = ref parent[column] == None ? ref freeAtTop : ref free[parent[column]];
            free[column] = place[column] = end - 1;
            end -= descendants[column];
            postorder[place[column]] = order[column];
            parents[place[column]] = parent[column] == None ? None : place[parent[column]];
        }

        return (postorder, parents);
    }

    /// <summary>
    /// A column's rows are its own entries and its children's rows; it joins its last child if few are new.
    /// </summary>
    private (int[] FirstColumn, int[] RowStart, int[] Rows) Group(SymmetricPattern pattern, int[] parents)
    {
        List<int> firstColumn = [], rowStart = [], rows = [], fresh = [];
        var waiting = new Stack<int>();
        var listedIn = new int[pattern.Size];
        var (column, zeros) = (0, 0);
        for (; column < pattern.Size; column++)
        {
            var continues = column > 0 && parents[column - 1] == column;
            if (!continues)
                Open(inherit: false);

            fresh.Clear();
            Note(column);
            foreach (var neighbour in pattern[Order[column]])
                Note(Position[neighbour]);
            while (waiting.TryPeek(out var child) && parents[firstColumn[child + 1] - 1] == column)
            {
                waiting.Pop();
                for (var at = rowStart[child]; at < rowStart[child + 1]; at++)
                    Note(rows[at]);
            }

            var width = column - firstColumn[^1];
            zeros += width * fresh.Count;
            if (width == MaxWidth || zeros > 4 + width * (rows.Count - rowStart[^1]) / 8)
                Open(inherit: true);
            foreach (var row in fresh)
                listedIn[row] = firstColumn.Count;
            rows.AddRange(fresh);
            Of[column] = firstColumn.Count - 1;
        }

        firstColumn.Add(pattern.Size);
        rowStart.Add(rows.Count);
        for (var node = 0; node + 1 < rowStart.Count; node++)
            CollectionsMarshal.AsSpan(rows)[rowStart[node]..rowStart[node + 1]].Sort();
        return ([.. firstColumn], [.. rowStart], [.. rows]);

        void Note(int row)
        {
            if (row >= column && listedIn[row] != firstColumn.Count)
            {
                listedIn[row] = firstColumn.Count;
                fresh.Add(row);
            }
        }

        void Open(bool inherit)
        {
            if (inherit)
            {
                for (var at = rowStart[^1]; at < rows.Count; at++)
                {
                    if (rows[at] >= column)
                        fresh.Add(rows[at]);
                }
            }
            else if (column > 0 && parents[column - 1] != None)
            {
                waiting.Push(firstColumn.Count - 1);
            }

            firstColumn.Add(column);
            rowStart.Add(rows.Count);
            zeros = 0;
        }
    }
}
