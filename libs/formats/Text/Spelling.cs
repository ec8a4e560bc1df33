namespace Mesh.Formats;

/// <summary>Names as people type them.</summary>
internal static class Spelling
{
    private const string Accented = "àáâãäåçèéêëìíîïñòóôõöùúûüýÿ";
    private const string Unaccented = "aaaaaaceeeeiiiinooooouuuuyy";

    /// <summary>Only the letters and digits, in lower case: "Capacity (Mbps)" is "capacity_mbps".</summary>
    public static string Plain(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>
    /// What is left of an id without letter case, accents, spacing, full-width forms and a closing full stop.
    /// </summary>
    public static string Look(string id) => string.Concat(id.TrimEnd('.', ',', ';').ToLowerInvariant()
        .Where(one => !char.IsWhiteSpace(one) && !char.IsControl(one) && one is not (>= '\u0300' and <= '\u036F'))
        .Select(one => one is >= '！' and <= '～' ? (char)(one - '！' + '!')
            : Accented.IndexOf(one) is >= 0 and var place ? Unaccented[place] : one));

    /// <summary>The known name that is at most two slips away or, failing that, begins the same.</summary>
    public static string? Nearest(string name, IEnumerable<string> known)
    {
        var typed = Plain(name);
        var slips = Math.Min(2, typed.Length / 3);
        return known.Select(one => (Name: one, Plain: Plain(one)))
            .Where(one => one.Plain.Length >= typed.Length - slips)
            .Select(one => (one.Name, one.Plain, Distance: Distance(typed, one.Plain)))
            .Where(one => one.Distance <= slips || (slips > 0 && one.Plain.StartsWith(typed, StringComparison.Ordinal)))
            .OrderBy(one => one.Distance).Select(one => one.Name).FirstOrDefault();
    }

    /// <summary>Edit distance, in which swapping two neighbours is one edit.</summary>
    private static int Distance(string a, string b)
    {
        var edits = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                edits[i, j] = i == 0 || j == 0 ? i + j : Math.Min(
                    Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                    edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
            }
        }

        return edits[a.Length, b.Length];
    }
}
