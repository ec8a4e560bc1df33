namespace Mesh.Formats;

/// <summary>Finds what can be reached from where.</summary>
internal static class Flood
{
    public const int Unreached = -1;

    /// <summary>
    /// For each node, the first of the starts that reaches it. From all nodes, that labels the parts.
    /// </summary>
    public static int[] Origins(int nodes, IEnumerable<int> starts, Func<int, IEnumerable<int>> onward)
    {
        var origins = new int[nodes];
        Array.Fill(origins, Unreached);
        var pending = new Stack<int>();
        foreach (var start in starts.Where(node => origins[node] == Unreached))
        {
            origins[start] = start;
            pending.Push(start);
            while (pending.TryPop(out var node))
            {
                foreach (var next in onward(node).Where(next => origins[next] == Unreached))
                {
                    origins[next] = start;
                    pending.Push(next);
                }
            }
        }

        return origins;
    }
}
