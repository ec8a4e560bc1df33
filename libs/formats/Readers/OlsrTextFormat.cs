using System.Globalization;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>OLSR's txtinfo: tables under lines such as <c>Table: Topology</c>, with the destination first.</summary>
internal sealed class OlsrTextFormat : ITopologyFormat
{
    public string Name => "OLSR txtinfo";

    public bool Recognises(TopologyFile input) =>
        input.Json is null && input.Text.Contains("Table: Topology", StringComparison.OrdinalIgnoreCase);

    public void Read(TopologyFile input, TopologyBuilder topology)
    {
        var tables = Rows(input.Text).ToLookup(row => row.Table, row => (row.Line, row.Words));
        foreach (var (_, words) in tables["mid"])
            topology.Add(new ListedNode(words[0]) { Aliases = words[1..] });
        foreach (var (line, words) in tables["topology"])
        {
            if (words is not [var destination, var lastHop, var quality, var neighbourQuality, var cost, ..])
            {
                throw new InvalidInputException(
                    $"line {line}", "expected a destination, a last hop, LQ, NLQ and a cost");
            }
            topology.Add(new ListedLink(lastHop, destination)
            {
                Delivery = Olsr.IsBroken(cost) ? 0 : Share(quality, line) * Share(neighbourQuality, line),
            });
        }

        topology.AddEndsAsNodes();
        foreach (var (_, words) in tables["hna"])
        {
            if (words is not [var prefix, var gateway, ..])
                continue;
            if (Olsr.IsDefaultRoute(prefix))
                topology.MarkGateway(gateway);
            else
                topology.AddNetwork(gateway, prefix);
        }
    }

    private static IEnumerable<(string Table, int Line, string[] Words)> Rows(string text)
    {
        var table = "";
        foreach (var (index, line) in text.Split('\n').Index())
        {
            var words = line.Split([' ', '\t', '\r', ';'], StringSplitOptions.RemoveEmptyEntries);
            if (words is [var first, var name, ..] && first.Equals("Table:", StringComparison.OrdinalIgnoreCase))
                table = name.ToLowerInvariant();
            else if (words.Length > 0 && Spelling.Plain(words[0]) is not ("dest" or "destination" or "ip"))
                yield return (table, index + 1, words);
        }
    }

    private static double Share(string word, int line) =>
        double.TryParse(word.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var share)
        && share is >= 0 and <= 1
            ? share
            : throw new InvalidInputException($"line {line}", $"a link quality must be from 0 to 1, not \"{word}\"");
}
