using System.Text.RegularExpressions;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>Two nodes a line, and perhaps a weight or, from NetworkX, a dictionary of attributes.</summary>
internal sealed partial class EdgeListFormat : ITopologyFormat
{
    /// <summary>The lines by which a file is told.</summary>
    private const int Sample = 1000;

    public string Name => "edge-list";

    /// <summary>
    /// Two words are a line of prose too, or the header of some table. So the first must fit the others.
    /// </summary>
    public bool Recognises(TopologyFile input)
    {
        var lines = input.IsJson ? [] : Lines(input.Text).Take(Sample).ToList();
        TakeTotals(lines);
        if (lines.Count == 0
            || !lines.TrueForAll(line => IsEdge(line.Words) && line.Words.Length == lines[0].Words.Length))
        {
            return false;
        }

        var first = lines[0].Words[..2];
        return first.All(IsNumber) || lines[0].Words.Length > 2 || lines[0].Dictionary is not null
            || lines.Skip(1).Any(line => line.Words.Intersect(first).Any());
    }

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var (graph, hasThird) = (new AttributeGraph(), false);
        var lines = Lines(input.Text).ToList();
        if (TakeTotals(lines) is { } totals)
            topology.Notes.Count("Skipped", "row", $"line {totals}", "it holds totals");
        foreach (var (number, words, dictionary) in lines)
        {
            if (!IsEdge(words))
            {
                throw new InvalidInputException(
                    $"line {number}", "expected two nodes, and perhaps a weight of 0 or more");
            }

            if (words.Length > 3)
                topology.Notes.Count("Ignored the last column of", "row", $"line {number}", "not known");
            hasThird |= words.Length > 2;
            var edge = new Attributes(
                $"line {number}",
                [.. Entry().Matches(dictionary ?? "")
                    .Select(entry => (entry.Groups[1].Value, entry.Groups[2].Value.Trim(' ', '\'', '"')))]);
            graph.Edges.Add(
                (edge.Put("weight", words.ElementAtOrDefault(2)).Put("from", words[0]).Put("to", words[1]), false));
        }

        CsvFormat.AddWithNodes(
            graph.Links(topology, hasThird ? "the third column" : null), input, isDesign: false, topology);
    }

    /// <summary>Removes a last line that starts with a word such as "Total", unless that is a node.</summary>
    /// <returns>Its number.</returns>
    private static int? TakeTotals(List<(int Number, string[] Words, string? Dictionary)> lines)
    {
        if (lines is not [_, .., var (number, words, _)] || !Vocabulary.IsTotal(words[0])
            || lines.Count(line => line.Words.Contains(words[0])) > 1)
        {
            return null;
        }

        lines.RemoveAt(lines.Count - 1);
        return number;
    }

    private static bool IsNumber(string word) => Numerals.Parse(word) >= 0 || Numerals.IsInfinity(word);

    private static bool IsEdge(string[] words) => words.Length is >= 2 and <= 4 && words.Skip(2).All(IsNumber);

    private static IEnumerable<(int Number, string[] Words, string? Dictionary)> Lines(string text)
    {
        using var reader = new StringReader(text);
        for (var number = 1; reader.ReadLine() is { } whole; number++)
        {
            var parts = whole.Split('{', 2);
            var line = Comment().Replace(parts[0], "").Trim();

            // A comma parts the words only where nothing else does, since it may be a decimal mark.
            var words = line.Split([' ', '\t', ';'], StringSplitOptions.RemoveEmptyEntries);
            if (words.Length == 1 || words.Any(word => word.EndsWith(',')))
                words = line.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
            if (words.Length > 0)
                yield return (number, Array.ConvertAll(words, word => word.Trim('"')), parts.ElementAtOrDefault(1));
        }
    }

    [GeneratedRegex(@"(^|\s)[#%].*")]
    private static partial Regex Comment();

    [GeneratedRegex("""['"](\w{1,80})['"]\s*:\s*([^,}]*)""")]
    private static partial Regex Entry();
}
