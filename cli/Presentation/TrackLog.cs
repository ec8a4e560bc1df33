using System.Text;
using Google.Protobuf.Collections;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>
/// The output of <c>mesh track</c>: a line for each answer, as soon as it comes. Any thread may write.
/// </summary>
/// <param name="json">Takes each event as one line, if given.</param>
internal sealed class TrackLog(Stream? json, bool summary) : IProgress<Progress>, IDisposable
{
    private readonly Lock _writing = new();
    private readonly ProgressLine _progress = new();
    private string[] _warned = [];

    /// <summary>The warnings of the import, which hold for every plan of it.</summary>
    public required IReadOnlyList<string> Assumptions { get; set; }

    public void Warn(IEnumerable<string> warnings)
    {
        lock (_writing)
        {
            _progress.Clear();
            Terminal.Warn(warnings);
        }
    }

    public void Report(Progress value)
    {
        lock (_writing)
            _progress.Report(value);
    }

    public void Write(TrackEvent next)
    {
        lock (_writing)
        {
            _progress.Clear();
            if (next.Update is { } update)
            {
                Show(update);
            }
            else if (next.Refusal is { } refusal)
            {
                Terminal.Error(
                    refusal.Message.Split('\n').Select(line => $"change {refusal.Change} is refused: {line}"));
            }
            else if (next.Failure is { } failure)
            {
                Terminal.Error([$"no plan after {Name(failure.Changes)}: {failure.Message}"]);
            }

            json?.Write(Encoding.UTF8.GetBytes(MessageJson.FormatLine(next, withDefaults: true) + "\n"));
            json?.Flush();
        }
    }

    public void Dispose() => _progress.Dispose();

    private static string Name(RepeatedField<string> changes) => changes switch
    {
        [] => "start",
        [var only] => $"change {only}",
        _ => $"changes {changes[0]} to {changes[^1]}",
    };

    private static string Worth(Plan plan)
    {
        if (plan.Infeasibility is { } cause)
            return $"infeasible, for the minimum rates of {Wording.Some("flow", cause.Flows)}";
        double[] rates = [.. plan.Flows.Where(flow => !flow.HasReason).Select(flow => flow.RateMbps)];
        return $"{plan.Status}".ToLowerInvariant() + (plan.HasGap ? $", gap {Figures.Gap(plan.Gap)}" : "")
            + $"; {rates.Length:N0} of {Wording.Count(plan.Flows.Count, "flow")} served"
            + (rates.Length > 0
                ? $", total {Figures.Short(rates.Sum())} Mbit/s, worst {Figures.Short(rates.Min())}"
                : "");
    }

    private void Show(PlanUpdate update)
    {
        var plan = update.Plan;
        string[] warnings = [.. Assumptions.Union(plan.Warnings)];
        plan.Warnings.Clear();
        plan.Warnings.Add(warnings);
        // A warning is shown when it starts to hold, not with every plan.
        Terminal.Warn(warnings.Except(_warned));
        _warned = warnings;
        Terminal.Warn(update.Handover?.Warnings ?? []);
        if (!summary)
            return;
        var rerouted = update switch
        {
            { Origin: PlanOrigin.Kept } => "; kept",
            { Origin: PlanOrigin.Mended, Difference: var part } => $"; mended, {part.ReroutedFlows.Count:N0} rerouted",
            { Difference: { } moved } => $"; {moved.ReroutedFlows.Count:N0} rerouted",
            _ => "",
        };
        var stages = update.Handover is { Stages.Count: > 0 and var count } ? $"; {Wording.Count(count, "stage")}" : "";
        Terminal.Line($"{Name(update.Changes)}: {Worth(plan)}{rerouted}{stages}; {Figures.Seconds(plan.SolveTime)}");
    }
}
