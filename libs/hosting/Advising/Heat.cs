using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// The work on one runner, which ends as soon as it cannot make the list. An improvement is out once a bound shows that
/// it gains too little, and a failure once a plan shows that it loses too little. Only a listed plan is checked.
/// </summary>
internal sealed class Heat(
    Runner runner, Standings standings, Baseline baseline, History history, Job job, Workbench bench,
    SolveControl control)
{
    /// <summary>How many of a method's quick bounds are taken to put runners in order.</summary>
    private static readonly int ScreeningBounds = int.Parse(Environment.GetEnvironmentVariable("T_SCREEN") ?? "2");

    private FindingOrder Order => standings.Order;

    private bool IsOut => standings.Excludes(runner.Tier!.Value, runner.Hope);

    public static bool CanScreen(Job job, FindingOrder order) =>
        order.RanksLosses ? job.Method is IMendingMethod : job.Method is IBoundingMethod;

    public void CountFlows()
    {
        try
        {
            var (cut, connected) = runner.Proposal.CountFlows?.Invoke() ?? Counted();
            runner.Tier = Order.Tier(cut, connected);
        }
        catch (InvalidInputException)
        {
            // Candidates that clash with each other are no set at all.
            (runner.Tier, runner.Fate) = (int.MinValue, Fate.RuledOut);
        }

        (int, int) Counted()
        {
            var yardstick = new Yardstick(baseline, baseline.With(runner.Proposal.Candidates).Network);
            return (yardstick.FlowsCut, yardstick.FlowsConnected);
        }
    }

    /// <summary>Lowers the runner's hope, quickly.</summary>
    public async Task ScreenAsync()
    {
        try
        {
            if (!runner.Proposal.IsHarmless)
                Screen(await PoseAsync(), ScreeningBounds);
        }
        catch (Exception error) when (error is InvalidInputException or UndecidedException)
        {
            // Settling meets the same trouble, and reports it.
        }
    }

    /// <returns>Whether the runner was listed.</returns>
    public async Task<bool> SettleAsync(Stint race)
    {
        var finding = runner.Proposal.Label.Clone();
        if (Order.RanksLosses)
            finding.FlowsCut = runner.Tier!.Value;
        try
        {
            return await SolveAsync(finding, race);
        }
        catch (Exception error) when (error is InvalidInputException or UndecidedException)
        {
            (runner.Fate, finding.Reason) = (Fate.Undecided, error.Message);
            return List(finding, answer: null);
        }
    }

    private async Task<bool> SolveAsync(Finding finding, Stint race)
    {
        var entry = await PoseAsync();
        var (posed, yardstick, _) = entry;
        if (yardstick.FlowsCut > 0)
            finding.FlowsCut = yardstick.FlowsCut;
        var mended = Screen(entry, standings.FreePlaces > 0 ? 0 : int.MaxValue);
        using var stint = race.Take(job.Options.TimeLimit);
        var planning = bench.Planning(job, posed, new(_ => { }, stint.Control.TimeUp, control.Cancelled));
        if ((IsOut ? null : IsWithinGap(mended) ? mended : Solve(entry, planning, stint)) is not { } solution)
        {
            runner.Fate = Fate.RuledOut;
            return false;
        }

        // What the end of the race cut short would be ranked by how far it came.
        control.Cancelled.ThrowIfCancellationRequested();
        if (solution is InfeasibleSolution)
        {
            finding.Reason = "The minimum rates cannot be met.";
            finding.Infeasibility = planning.Write(solution).Infeasibility;
            runner.Hope = Order.Rank(finding).Merit;
        }
        else
        {
            yardstick.Measure(solution, finding);
            Hear(new("", solution.Objective, solution.Bound), yardstick);
        }

        var answer = standings.Admits(runner, finding) ? await planning.AnswerAsync(solution) : null;
        (runner.Fate, runner.IsCertain) = (Fate.Solved, solution is InfeasibleSolution || IsWithinGap(solution));
        return answer is not null && List(finding, answer);
    }

    private bool List(Finding finding, Answer? answer)
    {
        if (!standings.Admits(runner, finding))
            return false;
        standings.Add(runner, finding, answer);
        return true;
    }

    private bool IsWithinGap(Solution? solution) => solution?.Gap <= job.Options.Settings.Gap;

    private async Task<Entrant> PoseAsync()
    {
        var (scenario, network) = baseline.With(runner.Proposal.Candidates);
        var posed = await bench.PoseAsync(job, scenario, network, baseline.Answer.Posed, control.Cancelled);
        return new(posed, new(baseline, network), history.WarmStartFor(posed.Surroundings)!);
    }

    /// <returns>For a failure, the baseline as it is mended, if it can be.</returns>
    private Solution? Screen(Entrant entry, int bounds)
    {
        var ((posed, yardstick, warmStart), settings) = (entry, job.Options.Settings);
        if (!yardstick.MeasuresObjective)
            return null;
        if (Order.RanksLosses && job.Method is IMendingMethod mending)
        {
            var installed = history.Vouch(new InstalledPlan(history.Sent.Plan, posed.Network).Solution, posed.Surroundings);
            var mended = mending.Mend(posed.Network, posed.Reach, settings, control, installed, warmStart);
            Hear(new("", mended?.Objective), yardstick);
            return mended;
        }

        if (!Order.RanksLosses && job.Method is IBoundingMethod bounding)
        {
            foreach (var bound in bounding.Bounds(posed.Network, posed.Reach, settings, control, warmStart).Take(bounds))
            {
                Hear(new("", Bound: bound), yardstick);
                if (IsOut)
                    break;
            }
        }

        return null;
    }

    /// <summary>Null if the solve's own progress has put the runner out.</summary>
    private Solution? Solve(Entrant entry, Planning planning, Stint stint)
    {
        using var needless = CancellationTokenSource.CreateLinkedTokenSource(control.Cancelled);
        try
        {
            return planning.Solve(entry.Posed.Network, entry.WarmStart, new(Follow, stint.Control.TimeUp, needless.Token));
        }
        catch (OperationCanceledException) when (needless.IsCancellationRequested && IsOut)
        {
            return null;
        }

        void Follow(SolveProgress progress)
        {
            Hear(progress, entry.Yardstick);
            if (IsOut)
                needless.Cancel();
        }
    }

    private void Hear(SolveProgress progress, Yardstick yardstick)
    {
        if (yardstick.MeasuresObjective && (Order.RanksLosses ? progress.Objective : progress.Bound) is { } value
            && Order.Merit(yardstick.GainAt(value)) is var hope && hope < runner.Hope)
        {
            runner.Hope = hope;
        }
    }

    private sealed record Entrant(Posed Posed, Yardstick Yardstick, WarmStart WarmStart);
}
