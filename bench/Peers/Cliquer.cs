using System.Diagnostics;
using System.Globalization;
using Mesh.Model;

namespace Mesh.Bench;

/// <summary>Östergård's clique search, run as a program on the graph's complement.</summary>
internal static class Cliquer
{
    /// <summary>Null when it is not installed.</summary>
    public static string? Executable { get; } = Environment.GetEnvironmentVariable("PATH")?.Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, "cliquer")).Where(Path.IsPathRooted).FirstOrDefault(File.Exists);

    /// <returns>Its seconds include starting the program and its reading, but not writing the file.</returns>
    public static async Task<PeerSet> SolveAsync(IndexLists neighbours, long[] weights, double seconds)
    {
        var file = Path.GetTempFileName();
        try
        {
            await File.WriteAllLinesAsync(file, Complement(neighbours, weights));
            var clock = Stopwatch.StartNew();
            if (await ChildProcess.RunAsync(Executable!, ["-q", "-q", file], seconds) is not { } output)
                return new([], double.PositiveInfinity, clock.Elapsed.TotalSeconds);
            var taken = clock.Elapsed.TotalSeconds;

            // As in "size=2, weight=7:   1 4".
            int[] vertices = [.. output.Split(':')[^1].Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(vertex => int.Parse(vertex, CultureInfo.InvariantCulture) - 1)];
            return new(vertices, vertices.Sum(vertex => weights[vertex]), taken);
        }
        finally
        {
            File.Delete(file);
        }
    }

    private static IEnumerable<string> Complement(IndexLists neighbours, long[] weights)
    {
        string[] edges = [.. Enumerable.Range(0, weights.Length).SelectMany(vertex => Enumerable.Range(0, vertex)
            .Except(neighbours[vertex].ToArray()).Select(other => $"e {vertex + 1} {other + 1}"))];
        return
        [
            $"p edge {weights.Length} {edges.Length}",
            .. weights.Select((weight, vertex) => $"n {vertex + 1} {weight}"),
            .. edges,
        ];
    }
}
