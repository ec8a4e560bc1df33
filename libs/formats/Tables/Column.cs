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

    /// <summary>A second such column is ignored, not refused: released versions opened tables that have two.</summary>
    public bool MayRepeat { get; init; }

    public bool IsHeaded(string heading) => _plain.Contains(Spelling.Plain(heading));
}
