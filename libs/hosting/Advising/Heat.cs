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
    /// <summary>The share of the race's last moments that a solve may take; the rest is for the check.</summary>
    private const double LastShare = 0.8;

    /// <summary>A solve may take so many times as long as the baseline's, and that share of its limit.</summary>
    private const double BaselineTimes = 5, StallShare = 0.1;

    private static readonly TimeSpan LeastPatience = TimeSpan.FromSeconds(2);

    /// <summary>A longer time limit is for trying more candidates, not for one whose gap will not close.</summary>
    private TimeSpan Patience => new[]
    {
        job.Options.TimeLimit,
        new[] { LeastPatience, BaselineTimes * baseline.Took, StallShare * job.Options.TimeLimit }.Max(),
    }.Min();

    private FindingOrder Order => standings.Order;

    private bool IsOut => standings.Excludes(runner.Tier!.Value, runner.Hope);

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

    /// <summary>Finds the runner a hope, quickly, unless it has one.</summary>
    public async Task ScreenAsync(Forecast forecast)
    {
        try
        {
            if (!double.IsPositiveInfinity(runner.Hope))
                return;
            var entry = await PoseAsync();
            Mend(entry);
            Bound(entry, isEnough: () => IsOut || forecast.Doubts(runner.Hope));
            if (runner.IsBounded)
                forecast.Add(runner.Hope);
        }
        catch (Exception error) when (error is InvalidInputException or UndecidedException)
        {
            // Settling meets the same trouble, and reports it.
        }
    }

    /// <param name="onListed">Is called if the runner makes the list.</param>
    public async Task SettleAsync(Stint race, Action onListed)
    {
        var finding = runner.Proposal.Label.Clone();
        if (Order.RanksLosses)
            finding.FlowsCut = runner.Tier!.Value;
        Answer? answer = null;
        try
        {
            answer = await SolveAsync(finding, race);
        }
        catch (Exception error) when (error is InvalidInputException or UndecidedException)
        {
            (runner.Fate, finding.Reason) = (Fate.Undecided, error.Message);
        }

        if ((answer is not null || runner.Fate == Fate.Undecided) && standings.Admits(runner, finding))
        {
            standings.Add(runner, finding, answer);
            if (runner.Twin is { } twin)
                ListTwin(twin, finding, answer);
            onListed();
        }
    }

    private void ListTwin(Runner twin, Finding finding, Answer? answer)
    {
        var label = twin.Proposal.Label;
        Finding same = new(finding) { Kind = label.Kind, Node = label.Node, Link = label.Link };
        same.Candidate = label.Candidate;
        runner.InformTwin();
        if (standings.Admits(twin, same))
            standings.Add(twin, same, answer);
    }

    /// <summary>Completes the finding, and gives its checked plan if it would be listed.</summary>
    private async Task<Answer?> SolveAsync(Finding finding, Stint race)
    {
        var entry = await PoseAsync();
        var (posed, yardstick, _) = entry;
        if (yardstick.FlowsCut > 0)
            finding.FlowsCut = yardstick.FlowsCut;
        var mended = Mend(entry);
        if (!runner.IsBounded && standings.FreePlaces <= 0)
            Bound(entry, isEnough: () => IsOut);
        var isHurried = LastShare * race.Left < Patience;
        using var stint = isHurried ? race.Take(LastShare) : race.Take(Patience);
        var planning = bench.Planning(job, posed, new(_ => { }, stint.Control.TimeUp, control.Cancelled));
        if ((IsOut ? null : IsWithinGap(mended) ? mended : Solve(entry, planning, stint)) is not { } solution)
        {
            runner.Fate = Fate.RuledOut;
            return null;
        }

        if (solution is not InfeasibleSolution && mended?.Objective > solution.Objective)
            solution = new Stability(job.Method.Problem, posed.Network).WithBound(mended, solution);

        // What the end of the race cut short would be ranked by how far it came, so it only stands in for nothing.
        if (isHurried && stint.IsOver && !IsWithinGap(solution) && standings.Listed.Length > 0)
            return null;
        if (solution is InfeasibleSolution)
        {
            finding.Reason = "The minimum rates cannot be met.";
            finding.Infeasibility = planning.Write(solution).Infeasibility;
            (runner.Tier, runner.Hope) = Order.Rank(finding);
        }
        else
        {
            yardstick.Measure(solution, finding);
            Hear(solution.Objective, solution.Bound, yardstick);
        }

        var answer = standings.Admits(runner, finding) ? await planning.AnswerAsync(solution) : null;
        (runner.Fate, runner.IsCertain) = (Fate.Solved, solution is InfeasibleSolution || IsWithinGap(solution));
        return answer;
    }

    private bool IsWithinGap(Solution? solution) => solution?.Gap <= job.Options.Settings.Gap;

    private async Task<Entrant> PoseAsync()
    {
        var (scenario, network) = baseline.With(runner.Proposal.Candidates);
        var posed = await bench.PoseAsync(job, scenario, network, baseline.Answer.Posed, control.Cancelled);
        return new(posed, new(baseline, network), history.WarmStartFor(posed.Surroundings)!);
    }

    /// <summary>The baseline made to work after a failure; null if it cannot be, or if this is no failure.</summary>
    private Solution? Mend(Entrant entry)
    {
        var (posed, yardstick, warmStart) = entry;
        if (!Order.RanksLosses || job.Method is not IMendingMethod method)
            return null;
        var installed = history.Vouch(new InstalledPlan(history.Sent.Plan, posed.Network).Solution, posed.Surroundings);
        var mended = method.Mend(posed.Network, posed.Reach, job.Options.Settings, control, installed, warmStart);
        Hear(mended?.Objective, bound: null, yardstick);
        return mended;
    }

    private void Bound(Entrant entry, Func<bool> isEnough)
    {
        var (posed, yardstick, warmStart) = entry;
        if (Order.RanksLosses || job.Method is not IBoundingMethod method || !yardstick.MeasuresObjective)
            return;
        foreach (var bound in method.Bounds(posed.Network, posed.Reach, job.Options.Settings, control, warmStart))
        {
            Hear(objective: null, bound, yardstick);
            if (isEnough())
                return;
        }

        runner.IsBounded = true;
    }

    /// <summary>Null if the solve's own progress has put the runner out.</summary>
    private Solution? Solve(Entrant entry, Planning planning, Stint stint)
    {
        using var needless = CancellationTokenSource.CreateLinkedTokenSource(control.Cancelled);
        try
        {
            var following = new SolveControl(Follow, stint.Control.TimeUp, needless.Token);
            return planning.Solve(entry.Posed.Network, entry.WarmStart, following);
        }
        catch (OperationCanceledException) when (needless.IsCancellationRequested && IsOut)
        {
            return null;
        }

        void Follow(SolveProgress progress)
        {
            // Such a method may lower its rates again when it tries them.
            if (job.Method is not ISteadyMethod)
                Hear(progress.Objective, progress.Bound, entry.Yardstick);
            if (IsOut)
                needless.Cancel();
        }
    }

    private void Hear(double? objective, double? bound, Yardstick yardstick)
    {
        if (yardstick.MeasuresObjective && (Order.RanksLosses ? objective : bound) is { } value
            && Order.Merit(yardstick.GainAt(value)) is var hope && hope < runner.Hope)
        {
            runner.Hope = hope;
        }
    }

    private sealed record Entrant(Posed Posed, Yardstick Yardstick, WarmStart WarmStart);
}
