using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>A CSV file under any separator, with its header found below whatever title stands above it.</summary>
internal static class CsvFile
{
    private const int LongestTitle = 50, LongestHeader = 50_000;

    private static readonly string[] Separators = [",", ";", "\t", "|", " "];

    public static bool HasHeader(string text, Column[] columns) => FindHeader(text, columns) is not null;

    /// <param name="name">The option that gave the table; empty for the main file.</param>
    public static Table Read(string text, string name, Column[] columns, ImportNotes notes)
    {
        if (FindHeader(text, columns) is not var (line, headings, separator))
        {
            var needed = columns.Where(column => column.Required).Select(column => $"\"{column.Name}\"");
            throw new InvalidInputException(
                name.Length > 0 ? name : "file", $"needs a header row with {string.Join(" and ", needed)}");
        }

        var table = new Table("column", notes) { Separator = separator };
        foreach (var (place, heading) in headings.Index().Where(cell => cell.Item.Length > 0))
            table.Place(heading, place, columns, header: Where(name, line));
        ReadRows(table, text, name, line, headings);
        table.ThrowIfRejected();
        return table;
    }

    public static string Decode(ReadOnlyMemory<byte> saved, string name, ImportNotes notes) =>
        Encoding.UTF8.GetString(SavedText.ToUtf8(saved, name, notes.General).Span);

    private static string Where(string name, int line) => $"{name} line {line}".TrimStart();

    /// <summary>The row that names the most columns, since a title may happen to name some.</summary>
    private static (int Line, string[] Headings, string Separator)? FindHeader(string text, Column[] columns)
    {
        using var reader = new StringReader(text);
        (int, string[], string)? best = null;
        var most = 0;
        for (var number = 1; number <= LongestTitle && reader.ReadLine() is { } line; number++)
        {
            foreach (var separator in line.Length <= LongestHeader ? Separators : [])
            {
                using var parser = new CsvParser(new StringReader(line), Dialect(separator, null));
                var cells = parser.Read() ? parser.Record! : [];
                Heading[] headings = [.. cells.Distinct().Select(cell => new Heading(cell))];
                var named = columns.Where(column => headings.Any(one => column.FactorOf(one) is not null)).ToList();
                var prose = separator == " " && named.Count < cells.Length;
                if (named.Count > most && !prose && columns.All(column => !column.Required || named.Contains(column)))
                    (best, most) = ((number, cells, separator), named.Count);
            }
        }

        return best;
    }

    private static CsvConfiguration Dialect(string separator, BadDataFound? badData) =>
        new(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = separator == " " ? [] : [' '],
            IgnoreBlankLines = false,
            BadDataFound = badData,
        };

    private static void ReadRows(Table table, string text, string name, int headerLine, string[] headings)
    {
        using var reader = new StringReader(text);
        for (var skipped = 0; skipped < headerLine; skipped++)
            reader.ReadLine();
        var line = headerLine + 1;
        using var parser = new CsvParser(reader, Dialect(table.Separator!, bad =>
        {
            // A quote inside a cell, as in 12" dish, is only text.
            if (bad.Field.TrimStart().StartsWith('"'))
                table.Reject(Where(name, line), "a quote is not closed at the end of its cell");
        }));
        for (; parser.Read(); line = headerLine + parser.RawRow + 1)
        {
            var (cells, where) = (Array.ConvertAll(parser.Record!, cell => cell.Trim()), Where(name, line));
            var filled = Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;
            if (filled == 0 || cells.SequenceEqual(headings))
                continue;
            if (cells[0] == "#" || cells[0].StartsWith("# ", StringComparison.Ordinal))
            {
                table.Notes.Count("Skipped", "row", where, "a comment");
            }
            else if (filled > headings.Length)
            {
                table.Reject(
                    where,
                    $"has {filled} cells under {headings.Length} headings; quote any that holds \"{table.Separator}\"");
            }
            else if (table.Rows.Count == 0 && (AreUnits(cells) || table.HasUnitsIn(cells)))
            {
                table.TakeUnits(cells);
                table.Notes.Count("Skipped", "row", where, "it holds units");
            }
            else
            {
                table.Rows.Add(new(table, where, cells) { Line = line });
            }
        }
    }

    /// <summary>"m" alone is more likely a node.</summary>
    private static bool AreUnits(string[] cells) =>
        cells.All(cell => cell is "" or "-" or ['(', .., ')'] or ['[', .., ']'] || Units.Parse(cell) is not null)
        && (cells[0] is "" or "-" || cells.Any(cell => cell.Length > 1));
}
