using System.Globalization;
using System.Text;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>Reads a graph file line by line and word by word, in place, and knows the line to blame.</summary>
internal sealed class GraphText(ReadOnlyMemory<byte> content)
{
    /// <summary>
    /// A header alone must not claim gigabytes; the weights of this many fill the largest default request.
    /// </summary>
    private const int MaxVertices = 8 << 20;
    private const int LongestQuote = 40;

    private ReadOnlyMemory<byte> _rest = SavedText.ToUtf8(content);
    private ReadOnlyMemory<byte> _line;

    public int LineNumber { get; private set; }

    public bool AtEndOfLine => _line.IsEmpty;

    /// <summary>The first character of the next word.</summary>
    public char Next => (char)_line.Span[0];

    private static ReadOnlySpan<byte> Blanks => " \t\r"u8;

    /// <summary>Moves to the next line that is not a <c>%</c> comment. It may be empty.</summary>
    public bool NextLine()
    {
        while (!_rest.IsEmpty)
        {
            var end = _rest.Span.IndexOf((byte)'\n');
            _line = (end < 0 ? _rest : _rest[..end]).Trim(Blanks);
            _rest = end < 0 ? default : _rest[(end + 1)..];
            LineNumber++;
            if (AtEndOfLine || Next != '%')
                return true;
        }

        return false;
    }

    /// <summary>Empty at the end of the line.</summary>
    public ReadOnlySpan<byte> Word()
    {
        var length = _line.Span.IndexOfAny(Blanks) is >= 0 and var blank ? blank : _line.Length;
        var word = _line.Span[..length];
        _line = _line[length..].TrimStart(Blanks);
        return word;
    }

    public int Whole(string what, int least = 0, int most = int.MaxValue)
    {
        var word = Word();
        return int.TryParse(word, CultureInfo.InvariantCulture, out var value) && value >= least && value <= most
            ? value
            : throw Unexpected(word, most == int.MaxValue ? what : $"{what} from {least} to {most}");
    }

    public int VertexCount() => Whole("a number of vertices", 0, MaxVertices);

    public int Vertex(int count) => Whole("a vertex", 1, count);

    /// <summary>The vertices that were found to be joined to themselves.</summary>
    public List<int> Loops { get; } = [];

    /// <returns>Null for a loop.</returns>
    public int? Neighbour(int vertex, int count)
    {
        if (Vertex(count) is var other && other != vertex)
            return other;
        Loops.Add(vertex);
        return null;
    }

    public double Weight()
    {
        var word = Word();
        return double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            && double.IsFinite(value) ? value : throw Unexpected(word, "a finite weight");
    }

    public void EndLine()
    {
        if (!AtEndOfLine)
            throw Unexpected(Word(), "the end of the line");
    }

    public InvalidInputException Unexpected(ReadOnlySpan<byte> word, string expected) => Fault(
        $"expected {expected}, not " + (word.IsEmpty
            ? "the end of the line"
            : $"\"{Encoding.UTF8.GetString(word[..Math.Min(word.Length, LongestQuote)])}\""));

    public InvalidInputException Fault(string description, int? line = null) =>
        new($"line {line ?? LineNumber}", description);
}
