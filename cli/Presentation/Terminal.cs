using System.Globalization;
using System.Text;
using Mesh.Model;

namespace Mesh.Cli;

/// <summary>Lines for people. Ids and names come from users' files, so no line is trusted to be plain text.</summary>
internal static class Terminal
{
    private const int FaultsShown = 50;

    public static void Line(string text = "") => Console.Out.WriteLine(Printable(text));

    public static void Warn(IEnumerable<string> warnings) => ToStandardError("warning", warnings);

    public static void Error(IEnumerable<string> lines) => ToStandardError("error", lines);

    /// <param name="count">How many there are in all, listed or not.</param>
    public static void Faults(IReadOnlyList<Fault> faults, int count)
    {
        Error(faults.Take(FaultsShown).Select(fault => $"{fault}"));
        if (count - Math.Min(faults.Count, FaultsShown) is > 0 and var more)
            Error([$"… and {Wording.Count(more, "more fault")}"]);
    }

    /// <summary>Spells out characters that would move the cursor, start an escape sequence or reorder a line.</summary>
    public static string Printable(string text)
    {
        if (!text.Any(Steers))
            return text;
        var printable = new StringBuilder();
        foreach (var character in text)
        {
            if (Steers(character))
                printable.Append(CultureInfo.InvariantCulture, $"\\u{(int)character:x4}");
            else
                printable.Append(character);
        }

        return printable.ToString();
    }

    private static bool Steers(char character) =>
        char.IsControl(character) || character is >= '\u2028' and <= '\u202e' or >= '\u2066' and <= '\u2069';

    private static void ToStandardError(string label, IEnumerable<string> lines)
    {
        foreach (var line in lines)
            Console.Error.WriteLine($"{label}: {Printable(line)}");
    }
}
