using Mesh.Model;

namespace Mesh.Formats;

/// <summary>Rows under known columns: those of a CSV file, or the nodes or the edges of a graph file.</summary>
/// <param name="noun">What messages call a column.</param>
internal sealed class Table(string noun, ImportNotes notes)
{
    private const int MaxFaults = 100;

    private readonly Dictionary<Column, ColumnPlace> _places = [];
    private readonly List<Fault> _faults = [];

    /// <summary>Null if a program wrote the numbers, and not a person.</summary>
    public string? Separator { get; init; }

    public List<Row> Rows { get; } = [];

    public ImportNotes Notes => notes;

    /// <summary>The decimal marks of the numbers that can be read in only one way.</summary>
    public HashSet<char> DecimalMarks => field ??=
        [.. Rows.SelectMany(row => _places.Keys.Select(row.DecimalMark)).OfType<char>()];

    /// <param name="isOpenEnded">The format invites attributes of any kind, so unknown ones get no warning.</param>
    public static Table Of(IEnumerable<Attributes> items, Column[] columns, ImportNotes notes, bool isOpenEnded = false)
    {
        var table = new Table("attribute", notes);
        Dictionary<string, int?> places = [];
        foreach (var item in items)
        {
            var cells = new string?[columns.Length];
            foreach (var (name, value) in item.Values)
            {
                var next = table._places.Count;
                if (!places.ContainsKey(name))
                    places[name] = table.Place(name, next, columns, isOpenEnded) is null ? null : next;
                if (places[name] is { } known)
                    cells[known] ??= value;
            }

            table.Rows.Add(new(table, item.Where, cells));
        }

        return table;
    }

    public ColumnPlace? PlaceOf(Column column) => _places.GetValueOrDefault(column);

    /// <summary>Finds the column of a heading.</summary>
    /// <param name="header">Where to complain of two headings that mean the same; null to let the first count.</param>
    /// <returns>Null if it is ignored.</returns>
    public Column? Place(string text, int place, Column[] columns, bool isQuiet = false, string? header = null)
    {
        var heading = new Heading(text);
        if (Array.Find(columns, one => one.FactorOf(heading) is not null) is not { } column)
        {
            var meant = isQuiet ? null : Spelling.Nearest(text, columns.Select(one => one.Name));
            if (!isQuiet)
                notes.Count("Ignored", noun, text, meant is null ? "not known" : $"\"{meant}\" may be meant");
        }
        else if (_places.TryAdd(column, new(place, text, column.FactorOf(heading)!.Value)))
        {
            return column;
        }
        else if (column.IsLenient || header is null)
        {
            notes.Count("Ignored", noun, text, $"an earlier one means {column.Name} too");
        }
        else
        {
            Reject(header, $"\"{_places[column].Heading}\" and \"{text}\" both mean {column.Name}; rename one");
        }

        return null;
    }

    /// <summary>Whether a row has no number, and a unit where one belongs.</summary>
    public bool HasUnitsIn(string[] cells) => !cells.Any(cell => cell.Any(char.IsAsciiDigit))
        && _places.Any(one => one.Value.Index < cells.Length && !one.Key.IsLenient
            && Units.Parse(cells[one.Value.Index])?.Quantity == one.Key.Quantity);

    /// <summary>Takes the units of the columns from a row that has nothing else.</summary>
    public void TakeUnits(string[] cells)
    {
        foreach (var (column, place) in _places.Where(one => one.Value.Index < cells.Length).ToList())
        {
            if (Units.Parse(cells[place.Index]) is { } unit && unit.Quantity == column.Quantity)
                _places[column] = place with { Factor = unit.Factor };
        }
    }

    /// <param name="isData">Whether a row that starts with a word such as "Total" is meant all the same.</param>
    public void LeaveOutTotals(Func<Row, bool> isData)
    {
        var totals = Rows.Where(row => row.StartsLikeATotal && !isData(row)).ToHashSet();
        foreach (var row in Rows.Where(totals.Contains))
            notes.Count("Skipped", "row", row.Where, "it holds totals");
        Rows.RemoveAll(totals.Contains);
    }

    public void Reject(string where, string description)
    {
        _faults.Add(new(where, description));
        if (_faults.Count == MaxFaults)
            ThrowIfRejected();
    }

    public void ThrowIfRejected()
    {
        if (_faults.Count > 0)
            throw new InvalidInputException(_faults);
    }
}

/// <param name="Factor">Of the column's unit.</param>
internal sealed record ColumnPlace(int Index, string Heading, double Factor);
