using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>METIS: <c>VERTICES EDGES [FORMAT [1]]</c>, then a line a vertex with its weight and neighbours.</summary>
internal static class MetisReader
{
    /// <param name="text">At the start of its first line.</param>
    public static Graph Read(GraphText text)
    {
        var (headerLine, vertices, edges) = (text.LineNumber, text.VertexCount(), text.Whole("a number of edges"));
        var format = text.AtEndOfLine ? 0 : text.Whole("a format such as 10");
        if (format is not (0 or 1 or 10 or 11 or 100 or 101 or 110 or 111))
            throw text.Fault($"the format must be up to three digits, each 0 or 1, not {format}");
        if (!text.AtEndOfLine && text.Whole("a number of weights a vertex") > 1)
            throw text.Fault("a vertex may have only one weight");
        text.EndLine();
        var (hasSizes, hasWeights, hasEdgeWeights) = (format >= 100, format % 100 >= 10, format % 10 == 1);

        var graph = new Graph();
        var (lists, lines, list) = (new List<int[]>(), new List<int>(), new List<int>());
        for (var vertex = 1; vertex <= vertices; vertex++)
        {
            // A last vertex with nothing on its line leaves no trace if the final line break is missing.
            if (!text.NextLine() && (vertex < vertices || hasSizes || hasWeights))
                throw text.Fault($"the file ends after {vertex - 1:N0} of its {vertices:N0} vertices");
            if (hasSizes)
                text.Weight();
            graph.Weights.Add(hasWeights ? text.Weight() : 1);
            for (list.Clear(); !text.AtEndOfLine;)
            {
                if (text.Neighbour(vertex, vertices) is { } other)
                    list.Add(other);
                if (hasEdgeWeights)
                    text.Weight();
            }

            list.Sort();
            lists.Add([.. list]);
            lines.Add(text.LineNumber);
        }

        while (text.NextLine())
        {
            if (!text.AtEndOfLine)
                throw text.Fault($"the header promises only {vertices:N0} vertices");
        }

        AddEdges(graph, lists, (vertex, description) => text.Fault(description, lines[vertex - 1]));
        var listed = graph.Edges.Count / 2;
        return edges >= listed && edges <= listed + text.Loops.Count
            ? graph
            : throw text.Fault($"promises {Wording.Count(edges, "edge")}, but the file has {listed:N0}", headerLine);
    }

    private static void AddEdges(Graph graph, List<int[]> lists, Func<int, string, InvalidInputException> fault)
    {
        for (var vertex = 1; vertex <= lists.Count; vertex++)
        {
            foreach (var other in lists[vertex - 1])
            {
                if (Array.BinarySearch(lists[other - 1], vertex) < 0)
                    throw fault(vertex, $"vertex {vertex} lists {other}, which does not list it back");
                if (other < vertex)
                    continue;
                graph.Edges.Add(vertex);
                graph.Edges.Add(other);
            }
        }
    }
}
