using System.Buffers;
using System.Globalization;
using CsvHelper;

namespace Mesh.Formats;

/// <summary>Writes CSV (RFC 4180) in which users' text stays text when a spreadsheet opens it.</summary>
internal static class Spreadsheet
{
    /// <summary>Semicolons and tabs part cells in some locales, where "a;=1+1" would become a formula.</summary>
    private static readonly SearchValues<char> Quoted = SearchValues.Create(",;\t\"\r\n ");

    /// <param name="header">The columns' names, with commas between them.</param>
    /// <param name="rows">Cells are strings, numbers, booleans or null.</param>
    public static string Write(string header, IEnumerable<object?[]> rows)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        using var csv = new CsvWriter(text, CultureInfo.InvariantCulture);
        foreach (var row in rows.Prepend([.. header.Split(',')]))
        {
            foreach (var cell in row)
            {
                var field = cell switch
                {
                    string words => Defused(words),
                    bool truth => truth ? "true" : "false",
                    _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
                };
                csv.WriteField(field, field.AsSpan().ContainsAny(Quoted));
            }

            csv.NextRecord();
        }

        csv.Flush();
        return text.ToString();
    }

    /// <summary>A leading apostrophe gets one too, so that taking one off always gives the text back.</summary>
    private static string Defused(string text) =>
        text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@' or '\'', ..] ? $"'{text}" : text;
}
