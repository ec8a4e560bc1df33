using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>Advice on one screen: the ranking, how sure it is, the best set or the remedy, what was assumed.</summary>
internal sealed class AdviceSummary(Advice advice, FindingNames names, bool isWifiMesh)
{
    private bool IsFailure => advice.Question == Question.Failure;

    private bool IsEstimate => advice.Problem == Problem.Wifi;

    public void Write()
    {
        if (advice.Infeasibility is { } infeasibility)
        {
            PlanSummary.WriteInfeasibility(infeasibility);
            Terminal.Line("That is so for the network as it is, so no change was tried.");
        }
        else
        {
            WriteCounts();
            WriteFindings();
            WriteSet();
            if (advice.GreatestLoss is { } loss
                && advice.Findings.FirstOrDefault()?.Candidate?.Id != loss.Candidate?.Id)
            {
                WriteTable("Greatest loss to the rest", [loss], asSteps: false);
            }

            WriteRemedy();
        }

        var needsWifi = isWifiMesh && advice.Problem == Problem.Plan;
        if (needsWifi || advice.Warnings.Count > 0)
            Terminal.Line();
        if (needsWifi)
            Terminal.Line("These rates need radios that follow a schedule. A Wi-Fi mesh cannot: use --problem wifi.");
        foreach (var warning in advice.Warnings)
            Terminal.Line($"- {warning}");
    }

    private static string Gain(Finding finding) =>
        finding.HasGain ? Figures.Change(finding.Gain) : finding.Infeasibility is null ? "-" : "infeasible";

    /// <summary>Rounded outwards, since a proof must not look better than it is.</summary>
    private static string Range(Finding finding) => (finding.HasLeastGain, finding.HasGreatestGain) switch
    {
        (true, true) => $"{Least(finding)} to {Greatest(finding)}",
        (true, false) => $"{Least(finding)} or more",
        (false, true) => $"{Greatest(finding)} or less",
        _ => "-",
    };

    private static string Least(Finding finding) =>
        Figures.Change(finding.LeastGain, MidpointRounding.ToNegativeInfinity);

    private static string Greatest(Finding finding) =>
        Figures.Change(finding.GreatestGain, MidpointRounding.ToPositiveInfinity);

    private static string[] Rates(RateSummary? rates) =>
        rates is null ? ["-", "-"] : [Figures.Short(rates.MedianMbps), Figures.Short(rates.WorstMbps)];

    private void WriteCounts()
    {
        var counts = advice.Counts ?? new();
        Terminal.Line(
            $"{Wording.Count(counts.Total, "candidate")} in {Figures.Seconds(advice.SolveTime)}: " +
            $"{counts.Solved:N0} solved, {counts.RuledOut:N0} ruled out, " +
            (counts.Undecided > 0 ? $"{counts.Undecided:N0} undecided, " : "") + $"{counts.NotTried:N0} not tried");
        if (advice.StopReason == StopReason.TimeLimit)
            Terminal.Line($"Time ran out: raise --time-limit to {(counts.NotTried > 0 ? "try the rest" : "finish")}.");
        else if (advice.StopReason == StopReason.Shutdown)
            Terminal.Line("A worker stopped before it was done: ask again for the rest.");
    }

    private void WriteFindings()
    {
        if (advice.Findings.Count == 0)
        {
            Terminal.Line(advice.Counts?.Total > 0 ? "There are no findings." : "There is nothing to try.");
            return;
        }

        WriteTable(IsFailure ? "Worst failures" : "Best changes", advice.Findings, asSteps: false);
        Terminal.Line();
        var first = IsFailure ? "the worst" : "the best";
        Terminal.Line(advice.FirstIsProven
            ? $"The first is proven to be {first}, within the gap."
            : $"The first is not proven to be {first}.");
        Terminal.Line(
            $"Gain: the change of the fair rate{(IsFailure ? " of the flows that are not cut" : "")}. " +
            "Median, worst: Mbit/s of a flow.");
        Terminal.Line(IsEstimate
            ? "The range is an estimate, not a proof: Wi-Fi plans differ by their seed."
            : "The range allows for the proven gaps of both plans.");
        foreach (var (index, finding) in advice.Findings.Index().Where(entry => entry.Item.HasReason))
            Terminal.Line($"No gain for {index + 1}: {finding.Reason}");
    }

    private void WriteSet()
    {
        if (advice.BestSet is not { } set)
            return;
        if (set.Steps.Count > 0)
            WriteTable("Best together", set.Steps, asSteps: true);
        Terminal.Line();
        Terminal.Line(set.Steps.Count == 0
            ? $"No set {(set.IsProven ? "within the limits gains more than the gap" : "that gains was found")}."
            : $"Each step is on top of those before. The set{(set.Cost > 0 ? $" costs {set.Cost:#,0.##}, and" : "")} " +
            $"is {(set.IsProven ? "" : "not ")}proven to be the best.");
    }

    private void WriteRemedy()
    {
        if (advice.Remedy is not { } remedy)
        {
            if (IsFailure && advice.Findings.Any(finding => finding.FlowsCut > 0))
            {
                Terminal.Line();
                Terminal.Line("No new link in reach was found to save a flow. --reach-meters sets how far one may go.");
            }

            return;
        }

        Terminal.Line();
        Terminal.Line(
            $"Remedy: a new link {names.Between(remedy.Source, remedy.Target)} " +
            $"({(remedy.HasMeters ? $"{remedy.Meters:N0} m, " : "")}{Figures.Short(remedy.CapacityMbps)} Mbit/s)");
        var failure = remedy.Failure ?? new();
        Terminal.Line($"It saves {Wording.Count(remedy.FlowsSaved, "flow")} from this failure: {names.Of(failure)}.");
        Terminal.Line(
            $"That failure then cuts {Wording.Count(failure.FlowsCut, "flow")}" +
            (failure.HasGain ? $", and changes the fair rate by {Figures.Change(failure.Gain)}." : "."));
    }

    /// <summary>The baseline is the first row. A column that would say nothing is left out.</summary>
    private void WriteTable(string title, IReadOnlyList<Finding> findings, bool asSteps)
    {
        List<(string Heading, Func<Finding, string> Cell)> columns = [];
        if (findings.Any(finding => finding.Candidate?.Cost > 0))
            columns.Add(("Cost", finding => $"{finding.Candidate?.Cost:#,0.##}"));
        if (IsFailure || findings.Any(finding => finding.FlowsCut > 0))
            columns.Add(("Flows cut", finding => $"{finding.FlowsCut:N0}"));
        if (findings.Any(finding => finding.FlowsConnected > 0))
            columns.Add(("Connected", finding => $"{finding.FlowsConnected:N0}"));
        if (asSteps)
            columns.Add(("Step", finding => finding.HasStepGain ? Figures.Change(finding.StepGain) : "-"));
        columns.Add(("Gain", Gain));
        columns.Add((IsEstimate ? "Estimated range" : "Range", Range));

        TextTable.Write([title, .. columns.Select(column => column.Heading), "Median", "Worst"],
        [
            ["As it is", .. columns.Select(_ => ""), .. Rates(advice.Rates)],
            .. findings.Select(string[] (finding, index) =>
            [
                $"{index + 1}. {names.Of(finding)}", .. columns.Select(column => column.Cell(finding)),
                .. Rates(finding.Rates),
            ]),
        ]);
    }
}
