using System.Text;
using Spectre.Console;
using Progress = Mesh.V1.Progress;

namespace Mesh.Cli;

/// <summary>Live progress: one line on standard error, rewritten in place, and only when that is a terminal.</summary>
internal sealed class ProgressLine : IProgress<Progress>, IDisposable
{
    private readonly bool _live = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
    private int _shown;

    public void Report(Progress value)
    {
        if (!_live)
            return;
        Write($"{Figures.Seconds(value.Elapsed)}  {value.Phase}"
            + (value.HasGap ? $"  gap {Figures.Gap(value.Gap)}" : "")
            + (value.HasObjective ? $"  objective {value.Objective:g7}" : "")
            + (value.HasBound ? $"  bound {value.Bound:g7}" : ""));
    }

    public void Write(string text)
    {
        if (!_live)
            return;
        // A line that wraps cannot be rewritten.
        var width = Console.WindowWidth > 1 ? Console.WindowWidth - 1 : 79;
        var (line, cells) = (new StringBuilder(), 0);
        foreach (var character in Terminal.Printable(text).EnumerateRunes())
        {
            // Names may hold characters that take two cells.
            var size = $"{character}".GetCellWidth();
            if (cells + size > width)
                break;
            line.Append(character);
            cells += size;
        }

        Show($"{line}", cells);
    }

    public void Dispose() => Clear();

    public void Clear()
    {
        if (_shown > 0)
            Show("", 0);
    }

    private void Show(string line, int cells)
    {
        Console.Error.Write($"\r{line}{new string(' ', Math.Max(0, _shown - cells))}\r");
        _shown = cells;
    }
}
