namespace Mesh.Formats;

/// <summary>
/// One row of a table. A cell that is empty or absent reads as null; a faulty one is the table's fault.
/// </summary>
/// <param name="where">What a message calls its place: "line 7".</param>
internal sealed class Row(Table table, string where, string?[] cells)
{
    public string Where => where;

    /// <summary>In a CSV file.</summary>
    public int Line { get; init; }

    public bool StartsLikeATotal => Vocabulary.IsTotal(Array.Find(cells, cell => cell is { Length: > 0 }) ?? "");

    public string? Text(Column column) =>
        table.PlaceOf(column) is { Index: var place } && place < cells.Length && cells[place] is { Length: > 0 } text
            ? text
            : null;

    public bool? Flag(Column column) => Text(column)?.ToLowerInvariant() switch
    {
        null => null,
        "true" or "yes" or "y" or "t" or "1" or "x" or "on" or "wahr" or "ja" or "vrai" or "oui" => true,
        "false" or "no" or "n" or "f" or "0" or "off" or "falsch" or "nein" or "faux" or "non" => false,
        _ => Reject<bool>(column, "true or false"),
    };

    /// <summary>In the unit of the column's quantity, whichever the heading or the cell gives.</summary>
    public double? Number(Column column, double least = 0, double most = double.MaxValue)
    {
        if (Numeral(column) is not var (text, factor) || text is "NaN" or "nan")
            return null;
        if (!column.Small && table.Separator is not null && Numerals.IsAmbiguous(text))
        {
            if (IsDecimalMark(text[^4]) is not { } isFraction)
            {
                Reject($"{column.Name} \"{text}\" may be {text.Remove(text.Length - 4, 1)} or a fraction; " +
                    $"write it so, or as {text}0");
                return null;
            }

            text = isFraction ? text : text.Remove(text.Length - 4, 1);
        }

        // Dividing keeps 85% at 0.85 to the last digit.
        var number = factor < 1 ? Numerals.Parse(text) / (1 / factor) : Numerals.Parse(text) * factor;
        return number >= least && number <= most ? number : Reject<double>(
            column,
            most < double.MaxValue ? $"a number from {least} to {most}"
            : least == 0 ? "a number, 0 or more"
            : least > 0 ? "a number above 0" : "a number");
    }

    public bool HasUnit(Column column) => Numeral(column) is (_, not 1);

    public double? Positive(Column column) => Number(column, double.Epsilon);

    /// <summary>A link's value under some <see cref="LinkMetric"/>; it may be infinite.</summary>
    public double? Cost(Column column, double least = 0) =>
        Numerals.IsInfinity(Text(column) ?? "") ? double.PositiveInfinity : Number(column, least);

    public int? Whole(Column column, int least, int most) => Text(column) is not { } text ? null
        : Numerals.Parse(text) is var number && double.IsInteger(number) && number >= least && number <= most
            ? (int)number
        : Reject<int>(column, $"a whole number from {least} to {most}");

    /// <summary>NaN if it is no number. A bad position is never a reason to refuse.</summary>
    public double? Degrees(Column column) => Numeral(column) is var (text, _) ? Numerals.Parse(text) : null;

    public char? DecimalMark(Column column) => column.Quantity == Quantity.None && !column.IsNumeric ? null
        : Numeral(column) is not var (text, _) ? null
        : column.Small && Numerals.IsAmbiguous(text) ? text[^4]
        : Numerals.DecimalMarkOf(text);

    public void Reject(string description) => table.Reject(where, description);

    /// <summary>A cell without its unit, and the factor of that or of the column's.</summary>
    private (string Text, double Factor)? Numeral(Column column)
    {
        if (Text(column) is not { } text)
            return null;
        var digits = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        return digits < text.Length && Units.Parse(text[digits..]) is { } unit && unit.Quantity == column.Quantity
            ? (text[..digits], unit.Factor)
            : (text, table.PlaceOf(column)!.Factor);
    }

    /// <summary>
    /// Null if the table does not show it. Semicolons come from places where a point may group thousands.
    /// </summary>
    private bool? IsDecimalMark(char mark) => table.DecimalMarks.Count switch
    {
        0 => mark == '.' && table.Separator != ";" ? true : null,
        1 => table.DecimalMarks.Contains(mark),
        _ => null,
    };

    private T? Reject<T>(Column column, string expected)
        where T : struct
    {
        const int LongestQuote = 60;
        var text = Text(column)!;
        if (column.IsLenient)
        {
            table.Notes.Count($"Ignored the {column.Name} in", "row", where, $"it must be {expected}");
        }
        else
        {
            Reject($"{column.Name} must be {expected}, not " +
                (text.Length > LongestQuote ? "this long text" : $"\"{text}\""));
        }

        return null;
    }
}
