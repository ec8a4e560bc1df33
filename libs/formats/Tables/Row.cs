using System.Globalization;
using System.Text.RegularExpressions;

namespace Mesh.Formats;

/// <summary>
/// One row of a table. A cell that is empty or absent reads as null; a faulty one is the table's fault.
/// </summary>
internal sealed partial class Row(Table table, int line, string[] cells)
{
    public int Line => line;

    public string? Text(Column column) =>
        table.PlaceOf(column) is { } place && place < cells.Length && cells[place].Length > 0 ? cells[place] : null;

    public bool? Flag(Column column) => Text(column)?.ToLowerInvariant() switch
    {
        null => null,
        "true" or "yes" or "y" or "t" or "1" or "x" or "on" or "wahr" or "ja" or "vrai" or "oui" => true,
        "false" or "no" or "n" or "f" or "0" or "off" or "falsch" or "nein" or "faux" or "non" => false,
        _ => Reject<bool>(column, "true or false"),
    };

    public double? Number(Column column, double least = 0, double most = double.MaxValue)
    {
        if (Text(column) is not { } text)
            return null;
        if (!column.Small && MayBeThousands().IsMatch(text) && !IsDecimalMark(text[^4]))
        {
            Reject($"{column.Name} \"{text}\" may be {text.Remove(text.Length - 4, 1)} or a fraction; " +
                $"write it so, or as {text}0");
            return null;
        }

        var number = Parse(text);
        return number >= least && number <= most ? number : Reject<double>(
            column,
            most < double.MaxValue ? $"a number from {least} to {most}"
            : least == 0 ? "a number, 0 or more"
            : least > 0 ? "a number above 0" : "a number");
    }

    public double? Positive(Column column) => Number(column, double.Epsilon);

    public int? Whole(Column column, int least, int most) => Text(column) is not { } text ? null
        : Parse(text) is var number && double.IsInteger(number) && number >= least && number <= most ? (int)number
        : Reject<int>(column, $"a whole number from {least} to {most}");

    /// <summary>NaN if it is no number. A bad position is never a reason to refuse.</summary>
    public double? Degrees(Column column) => Text(column) is { } text ? Parse(text.TrimEnd('°')) : null;

    public char? DecimalMark(Column column) =>
        Text(column) is { } text && Fraction().IsMatch(text) && (column.Small || !MayBeThousands().IsMatch(text))
            ? text.Contains(',') ? ',' : '.'
            : null;

    public void Reject(string description) => table.Reject(line, description);

    private static double Parse(string text) => double.TryParse(
        text.Replace(',', '.').Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        ? number
        : double.NaN;

    [GeneratedRegex("^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex MayBeThousands();

    [GeneratedRegex("^[-+−]?[0-9]*[.,][0-9]+$")]
    private static partial Regex Fraction();

    /// <summary>Semicolons come from places where a point may group thousands.</summary>
    private bool IsDecimalMark(char mark) => table.DecimalMarks.Count == 0
        ? mark == '.' && table.Separator != ";"
        : table.DecimalMarks.All(other => other == mark);

    private T? Reject<T>(Column column, string expected)
        where T : struct
    {
        const int LongestQuote = 60;
        var text = Text(column)!;
        Reject(
            $"{column.Name} must be {expected}, not {(text.Length > LongestQuote ? "this long text" : $"\"{text}\"")}");
        return null;
    }
}
