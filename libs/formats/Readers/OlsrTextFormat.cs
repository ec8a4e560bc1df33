using System.Globalization;
using System.Text.RegularExpressions;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>OLSR's txtinfo: tables under lines such as <c>Table: Topology</c>, with the destination first.</summary>
internal sealed partial class OlsrTextFormat : ITopologyFormat
{
    public string Name => "olsr-txtinfo";

    public bool IsWifiMesh => true;

    public bool Recognises(TopologyFile input) =>
        !input.IsJson && input.Text.Contains("Table: Topology", StringComparison.OrdinalIgnoreCase);

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var tables = Rows(input.Text).ToLookup(row => row.Table, row => (row.Line, row.Words));
        foreach (var (_, words) in tables["mid"])
            topology.Add(new ListedNode(words[0]) { Aliases = [.. words.Skip(1).Select(WithoutTime)] });
        OlsrEdge.AddAll([.. tables["topology"].Select(row => ReadEdge(row.Words, row.Line))], topology);
        foreach (var (_, words) in tables["hna"])
        {
            // Old versions give the mask a column of its own.
            if (words is [var prefix, var gateway, ..] && prefix.Contains('/'))
                topology.Nodes.Announce(gateway, prefix);
            else if (words is [var network, var mask, var owner, ..])
                topology.Nodes.Announce(owner, $"{network}/{mask}");
        }
    }

    private static string WithoutTime(string alias) => Time().Replace(alias, "");

    private static OlsrEdge ReadEdge(string[] words, int line)
    {
        if (words is not [var destination, var lastHop, var quality, var neighbourQuality, var cost, ..])
            throw new InvalidInputException($"line {line}", "expected a destination, a last hop, LQ, NLQ and a cost");
        return Numerals.IsInfinity(cost) ? new(lastHop, destination, 0, double.PositiveInfinity) : new(
            lastHop, destination, Share(quality, line) * Share(neighbourQuality, line),
            Numerals.Parse(cost) is >= 0 and var known ? known : null);
    }

    private static IEnumerable<(string Table, int Line, string[] Words)> Rows(string text)
    {
        var table = "";
        foreach (var (index, line) in text.Split('\n').Index())
        {
            var words = line.Split([' ', '\t', '\r', ';'], StringSplitOptions.RemoveEmptyEntries);
            if (words is [var first, var name, ..] && first.Equals("Table:", StringComparison.OrdinalIgnoreCase))
                table = name.ToLowerInvariant();
            else if (words.Length > 0 && Spelling.Plain(words[0]) is not ("dest" or "destination" or "ip" or "network"))
                yield return (table, index + 1, words);
        }
    }

    private static double Share(string word, int line) =>
        double.TryParse(word.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var share)
        && share is >= 0 and <= 1
            ? share
            : throw new InvalidInputException($"line {line}", $"a link quality must be from 0 to 1, not \"{word}\"");

    /// <summary>
    /// The time for which an alias is valid. A whole number after an IPv6 address would be part of it.
    /// </summary>
    [GeneratedRegex(@":[0-9]+[.,][0-9]+$|(?<=^[^:]*):[0-9]+$")]
    private static partial Regex Time();
}
