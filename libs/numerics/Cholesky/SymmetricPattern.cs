namespace Mesh.Numerics;

/// <summary>Where a symmetric matrix has entries off its diagonal: for each row, its columns, each once.</summary>
internal sealed class SymmetricPattern
{
    /// <param name="rows">With <paramref name="columns"/>, the entries of either triangle. They may repeat.</param>
    public SymmetricPattern(int size, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        var next = new int[size + 1];
        for (var entry = 0; entry < rows.Length; entry++)
        {
            next[rows[entry] + 1]++;
            next[columns[entry] + 1]++;
        }

        for (var row = 0; row < size; row++)
            next[row + 1] += next[row];
        Columns = new int[next[size]];
        for (var entry = 0; entry < rows.Length; entry++)
        {
            Columns[next[rows[entry]]++] = columns[entry];
            Columns[next[columns[entry]]++] = rows[entry];
        }

        Starts = new int[size + 1];
        var lastSeenIn = new int[size];
        for (int row = 0, read = 0, kept = 0; row < size; Starts[++row] = kept)
        {
            for (; read < next[row]; read++)
            {
                var column = Columns[read];
                if (lastSeenIn[column] != row + 1)
                    (lastSeenIn[column], Columns[kept++]) = (row + 1, column);
            }
        }
    }

    public int Size => Starts.Length - 1;

    public int[] Starts { get; }

    public int[] Columns { get; }

    public ReadOnlySpan<int> this[int row] => Columns.AsSpan(Starts[row], Starts[row + 1] - Starts[row]);
}
