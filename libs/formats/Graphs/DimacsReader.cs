using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>DIMACS: <c>p edge VERTICES EDGES</c>, then <c>e A B</c> and <c>n VERTEX WEIGHT</c> lines.</summary>
internal static class DimacsReader
{
    /// <param name="text">At the start of its first line.</param>
    public static Graph Read(GraphText text)
    {
        var (vertices, edges) = ReadHeader(text);
        var headerLine = text.LineNumber;
        var graph = new Graph();
        var weights = new double?[vertices];
        while (text.NextLine())
        {
            if (IsComment(text))
                continue;
            var kind = text.Word();
            if (kind is not [(byte)'e' or (byte)'n' or (byte)'v'])
                throw text.Unexpected(kind, "\"e\" for an edge, \"n\" for a weight or \"c\" for a comment");
            var vertex = text.Vertex(vertices);
            if (kind[0] == 'e')
            {
                if (text.Neighbour(vertex, vertices) is { } other)
                    graph.Edges.Add([vertex, other]);
            }
            else if (text.Weight() is var weight && (weights[vertex - 1] ??= weight) != weight)
            {
                throw text.Fault($"vertex {vertex} already has the weight {weights[vertex - 1]}");
            }

            text.EndLine();
        }

        // Some writers count an edge once and list it both ways, and others do the reverse.
        var listed = graph.Edges.Count / 2 + text.Loops.Count;
        if (listed != edges && CountDistinct(graph) + text.Loops.Distinct().Count() is var distinct
            && distinct != edges && 2L * distinct != edges)
        {
            throw text.Fault($"promises {Wording.Count(edges, "edge")}, but the file has {listed:N0}", headerLine);
        }

        graph.Weights.Add(Array.ConvertAll(weights, weight => weight ?? 1));
        return graph;
    }

    private static (int Vertices, int Edges) ReadHeader(GraphText text)
    {
        const string Header = "\"p edge VERTICES EDGES\"";
        while (IsComment(text))
        {
            if (!text.NextLine())
                throw text.Fault($"the file ends with no line {Header}");
        }

        if (text.Word() is not [(byte)'p'] and var word)
            throw text.Unexpected(word, Header);
        text.Word(); // "edge", "edges", "col" and "clq" all mean the same.
        var counts = (text.VertexCount(), text.Whole("a number of edges"));
        text.EndLine();
        return counts;
    }

    private static bool IsComment(GraphText text) => text.AtEndOfLine || text.Next == 'c';

    private static int CountDistinct(Graph graph) =>
        graph.Edges.Chunk(2).Select(ends => (ends.Min(), ends.Max())).Distinct().Count();
}
