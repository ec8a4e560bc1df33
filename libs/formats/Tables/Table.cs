using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>A CSV file under any separator, with its header found below whatever title stands above it.</summary>
internal sealed class Table
{
    private const int LongestTitle = 50;
    private const int MaxFaults = 100;
    private static readonly string[] Separators = [",", ";", "\t", "|", " "];

    private readonly string _name;
    private readonly string[] _headings;
    private readonly Dictionary<Column, int> _places = [];
    private readonly List<Fault> _faults = [];

    private Table(string name, string[] headings, string separator) =>
        (_name, _headings, Separator) = (name, headings, separator);

    public string Separator { get; }

    public List<Row> Rows { get; } = [];

    /// <summary>The decimal marks of the numbers that can be read in only one way.</summary>
    public HashSet<char> DecimalMarks => field ??=
        [.. Rows.SelectMany(row => _places.Keys.Select(row.DecimalMark)).OfType<char>()];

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

        var table = new Table(name, headings, separator);
        table.PlaceColumns(columns, line, notes);
        table.ReadRows(text, line, notes);
        table.ThrowIfRejected();
        return table;
    }

    public static string Decode(ReadOnlyMemory<byte> saved, string name, ImportNotes notes) =>
        Encoding.UTF8.GetString(SavedText.ToUtf8(saved, name, notes.General).Span);

    public int? PlaceOf(Column column) => _places.TryGetValue(column, out var place) ? place : null;

    public void Reject(int line, string description)
    {
        _faults.Add(new($"{_name} line {line}".TrimStart(), description));
        if (_faults.Count == MaxFaults)
            ThrowIfRejected();
    }

    public void ThrowIfRejected()
    {
        if (_faults.Count > 0)
            throw new InvalidInputException(_faults);
    }

    /// <summary>The row that names the most columns, since a title may happen to name some.</summary>
    private static (int Line, string[] Headings, string Separator)? FindHeader(string text, Column[] columns)
    {
        using var reader = new StringReader(text);
        (int, string[], string)? best = null;
        var most = 0;
        for (var number = 1; number <= LongestTitle && reader.ReadLine() is { } line; number++)
        {
            foreach (var separator in Separators)
            {
                using var parser = new CsvParser(new StringReader(line), Dialect(separator, null));
                var cells = parser.Read() ? parser.Record! : [];
                var named = columns.Where(column => cells.Any(column.IsHeaded)).ToList();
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

    private void PlaceColumns(Column[] columns, int line, ImportNotes notes)
    {
        foreach (var (place, heading) in _headings.Index().Where(cell => cell.Item.Length > 0))
        {
            if (Array.Find(columns, one => one.IsHeaded(heading)) is not { } column)
            {
                var meant = Spelling.Nearest(heading, columns.Select(one => one.Name));
                notes.Count("Ignored", "column", heading, meant is null ? "not known" : $"\"{meant}\" may be meant");
            }
            else if (column.MayRepeat && _places.ContainsKey(column))
            {
                notes.Count("Ignored", "column", heading, $"an earlier one means {column.Name} too");
            }
            else if (!_places.TryAdd(column, place))
            {
                Reject(line, $"\"{_headings[_places[column]]}\" and \"{heading}\" both mean {column.Name}; rename one");
            }
        }
    }

    private void ReadRows(string text, int headerLine, ImportNotes notes)
    {
        using var reader = new StringReader(text);
        for (var skipped = 0; skipped < headerLine; skipped++)
            reader.ReadLine();

        var line = headerLine + 1;
        using var parser = new CsvParser(reader, Dialect(Separator, bad =>
        {
            // A quote inside a cell, as in 12" dish, is only text.
            if (bad.Field.TrimStart().StartsWith('"'))
                Reject(line, "a quote is not closed at the end of its cell");
        }));
        for (; parser.Read(); line = headerLine + parser.RawRow + 1)
        {
            var cells = Array.ConvertAll(parser.Record!, cell => cell.Trim());
            var filled = Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;
            if (filled == 0 || cells.SequenceEqual(_headings))
                continue;
            if (cells[0] == "#" || cells[0].StartsWith("# ", StringComparison.Ordinal))
            {
                notes.Count("Skipped", "row", $"{_name} line {line}".TrimStart(), "a comment");
            }
            else if (filled > _headings.Length)
            {
                Reject(line,
                    $"has {filled} cells under {_headings.Length} headings; quote any that holds \"{Separator}\"");
            }
            else
            {
                Rows.Add(new(this, line, cells));
            }
        }
    }
}
