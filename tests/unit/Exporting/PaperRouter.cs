using System.Globalization;
using System.Net;
using Mesh.Formats;

namespace Mesh.UnitTests.Exporting;

/// <summary>What Linux does with a script's entries, after ip-rule(8) and tc-u32(8). The daemon is left out.</summary>
internal sealed class PaperRouter(RouterScript script)
{
    private readonly string[][] _entries = [.. script.Text.Split('\n').SkipWhile(line => line != "  cat <<'END'")
        .Skip(1).TakeWhile(line => line != "END").Select(line => line.Split(' '))];

    public IEnumerable<string> Entries(string kind) => Of(kind).Select(words => string.Join(' ', words[1..]));

    /// <returns>"NEXT-HOP DEVICE", or null if the packet is left to the daemon.</returns>
    public string? Route(string from, string to)
    {
        var family = to.Contains(':') ? "-6" : "-4";
        return Of("rule").Where(rule => rule[1] == family && Has(rule, "from", from) && Has(rule, "to", to))
            .OrderBy(rule => Number(After(rule, "pref")!))
            .Select(rule => Of("route")
                .Where(route => route[1] == family && route[2] == After(rule, "lookup") && Holds(route[3], to))
                .MaxBy(route => route[3] == "default" ? 0 : IPNetwork.Parse(route[3]).PrefixLength))
            .FirstOrDefault(route => route is not (null or [.., "throw"])) is { } taken
            ? $"{taken[5]} {taken[6]}"
            : null;
    }

    /// <returns>The bit/s of a plain data packet's class, or null if it is not shaped.</returns>
    public double? Limit(string device, string from, string to)
    {
        var filter = Of("filter")
            .Where(words => words[1] == device && words[3] == (to.Contains(':') ? "ipv6" : "ip"))
            .OrderBy(words => Number(words[2]))
            .FirstOrDefault(words => !words.Contains("protocol") && Has(words, "src", from) && Has(words, "dst", to));
        return filter is null or [_, _, _, _, "0", ..]
            ? null
            : Number(Of("class").Single(words => words[1] == device && words[2] == filter[4])[4]);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string? After(string[] words, string key) => words.SkipWhile(w => w != key).ElementAtOrDefault(1);

    private static bool Has(string[] words, string key, string address) =>
        After(words, key) is not { } network || Holds(network, address);

    private static bool Holds(string network, string address) =>
        network == "default" || IPNetwork.Parse(network).Contains(IPAddress.Parse(address));

    private IEnumerable<string[]> Of(string kind) => _entries.Where(words => words[0] == kind);
}
