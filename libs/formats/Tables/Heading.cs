namespace Mesh.Formats;

/// <summary>The heading of a column, with each way in which it splits into a name and a unit.</summary>
internal sealed class Heading
{
    private const int Longest = 80;

    public Heading(string text)
    {
        for (var at = Math.Max(0, text.Length - Units.LongestName); at < text.Length && text.Length <= Longest; at++)
        {
            if (Units.Parse(text[at..]) is not { } unit)
                continue;
            var name = text[..at].TrimEnd(' ', '(', '[');
            Readings.Add(
                (Spelling.Plain(name.EndsWith(" in", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name), unit));
        }

        Readings.Add((Spelling.Plain(text), null));
    }

    /// <summary>Names are plain. The last has no unit.</summary>
    public List<(string Name, Unit? Unit)> Readings { get; } = [];
}
