using Mesh.Cli;
using OxyPlot;

namespace Mesh.Bench;

/// <summary>Prints tables as Markdown, and writes plots to a folder as SVG.</summary>
internal sealed class Report(DirectoryInfo folder)
{
    private const int Width = 640, Height = 340;

    public static void Table(string title, params string[] columns)
    {
        Terminal.Line();
        Terminal.Line(title);
        Terminal.Line();
        Row(columns);
        Terminal.Line($"|{string.Concat(columns.Select(_ => "---|"))}");
    }

    public static void Row(params string[] cells) => Terminal.Line($"| {string.Join(" | ", cells)} |");

    /// <summary>By how much one figure exceeds another, in percent.</summary>
    public static string Gain(double figure, double baseline) => $"{100 * (figure / baseline - 1):F0}%";

    public void Plot(string name, Chart chart)
    {
        folder.Create();
        var path = Path.Combine(folder.FullName, $"{name}.svg");

        // Not every viewer honours dominant-baseline.
        var exporter = new SvgExporter { Width = Width, Height = Height, UseVerticalTextAlignmentWorkaround = true };
        File.WriteAllText(path, exporter.ExportToString(chart.Model));
        Terminal.Line();
        Terminal.Line($"Wrote {path}");
    }
}
