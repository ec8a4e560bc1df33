namespace Mesh.Formats;

/// <summary>What a column measures. Values are kept in Mbit/s, shares of 1, metres, degrees, dBm and MHz.</summary>
internal enum Quantity
{
    None,
    Rate,
    Share,
    Length,
    Angle,
    Power,
    Frequency,
}

/// <param name="Factor">What one of it is in the unit that values are kept in.</param>
internal readonly record struct Unit(Quantity Quantity, double Factor);

/// <summary>Units as they stand in headings, in cells, and in rows of their own.</summary>
internal static class Units
{
    /// <summary>With its brackets.</summary>
    public const int LongestName = 14;

    private static readonly Dictionary<string, Unit> ByName = Listed()
        .SelectMany(unit => unit.Names.Split(' '), (unit, name) => (name, new Unit(unit.Quantity, unit.Factor)))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    /// <returns>Null if the text is no unit.</returns>
    public static Unit? Parse(string text)
    {
        var name = text.Trim('(', ')', '[', ']', ' ', '\u00A0', '\u202F');
        if (!ByName.TryGetValue(name, out var unit))
            return null;

        // A capital B among small letters is a byte.
        var isBytes = name.EndsWith("Bps", StringComparison.Ordinal) || name.EndsWith("B/s", StringComparison.Ordinal);
        return isBytes ? unit with { Factor = 8 * unit.Factor } : unit;
    }

    private static IEnumerable<(string Names, Quantity Quantity, double Factor)> Listed()
    {
        foreach (var (size, factor) in new[] { ("", 1e-6), ("k", 1e-3), ("m", 1), ("g", 1e3) })
        {
            yield return ($"{size}bps {size}b/s {size}bit/s {size}bits/s {size}bit_s {size}bit", Quantity.Rate, factor);
            yield return ($"{size}byte/s {size}bytes/s", Quantity.Rate, 8 * factor);
        }

        yield return ("% percent pct pc", Quantity.Share, 0.01);
        yield return ("m meters metres", Quantity.Length, 1);
        yield return ("km", Quantity.Length, 1000);
        yield return ("ft feet", Quantity.Length, 0.3048);
        yield return ("° deg degrees", Quantity.Angle, 1);
        yield return ("dbm", Quantity.Power, 1);
        yield return ("mhz", Quantity.Frequency, 1);
        yield return ("ghz", Quantity.Frequency, 1000);
    }
}
