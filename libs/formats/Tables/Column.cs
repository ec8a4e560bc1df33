namespace Mesh.Formats;

/// <summary>
/// A column of a table, by every heading that people give it. The first is the one that messages use.
/// </summary>
internal sealed class Column(params string[] headings)
{
    private readonly HashSet<string> _plain = [.. headings.Select(Spelling.Plain)];

    public string Name => headings[0];

    /// <summary>A row is the header if it names all such columns.</summary>
    public bool Required { get; init; }

    /// <summary>Its numbers stay below 1,000, so a mark in one can only be the decimal mark.</summary>
    public bool Small { get; init; }

    public Quantity Quantity { get; init; }

    /// <summary>It holds numbers without a unit. Those of ids and names say nothing of the decimal mark.</summary>
    public bool IsNumeric { get; init; }

    /// <summary>A unit alone, such as "Gbps", heads it too.</summary>
    public bool GoesByUnit { get; init; }

    /// <summary>
    /// A second such column, and a cell that cannot be read, get a warning and no refusal. Its headings are everyday
    /// words, which a table may use for something else.
    /// </summary>
    public bool IsLenient { get; init; }

    /// <returns>The factor of the heading's unit, or 1 if it has none; null if it heads another column.</returns>
    public double? FactorOf(Heading heading)
    {
        foreach (var (name, unit) in heading.Readings)
        {
            if (unit is null ? _plain.Contains(name)
                : unit.Value.Quantity == Quantity && (_plain.Contains(name) || (GoesByUnit && name.Length == 0)))
            {
                return unit?.Factor ?? 1;
            }
        }

        return null;
    }
}
