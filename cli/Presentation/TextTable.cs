using Spectre.Console;

namespace Mesh.Cli;

/// <summary>A short table on standard output: a column of names, then columns of numbers.</summary>
internal static class TextTable
{
    public static void Write(string[] headings, IEnumerable<string[]> rows)
    {
        var table = new Table().NoBorder();
        foreach (var (column, heading) in headings.Index())
        {
            table.AddColumn(new TableColumn(new Text(heading, new Style(decoration: Decoration.Bold)))
            {
                Alignment = column == 0 ? Justify.Left : Justify.Right,
                NoWrap = column > 0,
                Padding = new(0, 0, 2, 0),
            });
        }

        // Text, unlike a string, is never read as markup.
        foreach (var row in rows)
            table.AddRow(row.Select(cell => new Text(Terminal.Printable(cell))));
        if (table.Rows.Count == 0)
            return;
        Terminal.Line();
        AnsiConsole.Create(new()
        {
            Ansi = Console.IsOutputRedirected ? AnsiSupport.No : AnsiSupport.Detect,
            Enrichment = new() { UseDefaultEnrichers = false },
        }).Write(table);
    }
}
