using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>Graphs with weighted vertices, as DIMACS or METIS text.</summary>
public static class GraphFile
{
    /// <summary>Tells the format by the content: DIMACS lines start with a letter, METIS lines with a number.</summary>
    /// <exception cref="InvalidInputException">It is neither, or has a fault. The error names the line.</exception>
    public static Graph Read(ReadOnlyMemory<byte> content) => Read(content, out _);

    /// <inheritdoc cref="Read(ReadOnlyMemory{byte})"/>
    /// <param name="warnings">What was dropped.</param>
    public static Graph Read(ReadOnlyMemory<byte> content, out IReadOnlyList<string> warnings)
    {
        var text = new GraphText(content);
        var graph = Read(text);
        string[] looped = [.. text.Loops.Distinct().Select(vertex => $"{vertex}")];
        warnings = looped.Length == 0 ? []
            : [$"Dropped {Wording.Some("loop", looped)}: an edge from a vertex to itself does not bar it."];
        return graph;
    }

    private static Graph Read(GraphText text)
    {
        while (text.NextLine())
        {
            if (text.AtEndOfLine)
                continue;
            if (char.IsAsciiDigit(text.Next))
                return MetisReader.Read(text);
            return text.Next is 'c' or 'p' or 'e' or 'n'
                ? DimacsReader.Read(text)
                : throw text.Fault("expected a DIMACS graph or a METIS one");
        }

        throw new InvalidInputException("line 1", "there is no graph in the file");
    }
}
