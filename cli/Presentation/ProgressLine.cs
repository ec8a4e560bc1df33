using Mesh.V1;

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
        var line = $"{Figures.Seconds(value.Elapsed)}  {Terminal.Printable(value.Phase)}"
            + (value.HasGap ? $"  gap {Figures.Gap(value.Gap)}" : "")
            + (value.HasObjective ? $"  objective {value.Objective:g7}" : "")
            + (value.HasBound ? $"  bound {value.Bound:g7}" : "");
        // A line that wraps cannot be rewritten.
        var width = Console.WindowWidth > 1 ? Console.WindowWidth - 1 : 79;
        Show(line[..Math.Min(line.Length, width)]);
    }

    public void Dispose() => Clear();

    public void Clear()
    {
        if (_shown > 0)
            Show("");
    }

    private void Show(string line)
    {
        Console.Error.Write($"\r{line.PadRight(_shown)}\r");
        _shown = line.Length;
    }
}
