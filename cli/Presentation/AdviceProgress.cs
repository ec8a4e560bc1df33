using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>The live line of <c>mesh advise</c>: a bar for the phase, and the first finding so far.</summary>
internal sealed class AdviceProgress(FindingNames names) : IProgress<Progress>, IProgress<Advice>, IDisposable
{
    private const int BarCells = 12;

    private readonly ProgressLine _line = new();
    private Progress _step = new();
    private string _leader = "";

    public string Text => $"{Figures.Seconds(_step.Elapsed)}  {_step.Phase}{Bar()}{_leader}";

    public void Report(Progress value)
    {
        _step = value;
        _line.Write(Text);
    }

    public void Report(Advice value)
    {
        if (value.Findings is not [var first, ..])
            return;
        // The figure comes first, since a narrow terminal cuts the line's end.
        var effect = first.FlowsCut > 0 ? $"{Wording.Count(first.FlowsCut, "flow")} cut"
            : first.FlowsConnected > 0 ? $"{Wording.Count(first.FlowsConnected, "flow")} connected"
            : first.HasGain ? Figures.Change(first.Gain)
            : "no plan";
        _leader = $"  {(value.Question == Question.Failure ? "worst" : "best")}: {effect}, {names.Of(first)}";
        _line.Write(Text);
    }

    public void Dispose() => _line.Dispose();

    private string Bar()
    {
        if (_step.Total <= 0)
            return _step.HasGap ? $"  gap {Figures.Gap(_step.Gap)}" : "";
        var full = (int)Math.Clamp((long)BarCells * _step.Done / _step.Total, 0, BarCells);
        return $" [{new string('#', full).PadRight(BarCells, '-')}] {_step.Done}/{_step.Total}";
    }
}
