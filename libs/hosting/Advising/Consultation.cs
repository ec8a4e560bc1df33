using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>One call's advice, once there is a baseline: the ranking, and then the best set or the remedy.</summary>
internal sealed class Consultation(Inquiry inquiry, Baseline baseline, Workshop workshop, Bulletin bulletin)
{
    /// <summary>The share of the time that the ranking may take if a set or a remedy is to follow.</summary>
    private const double BeforeSet = 0.5, BeforeRemedy = 0.85;

    private readonly Judge _judge = new(baseline, workshop);

    public async Task<Advice> AdviseAsync(Stint whole)
    {
        if (baseline.Plan.Infeasibility is not null)
            return Complete(Write(_judge.Standings(inquiry.Question, [], 1), detailed: true), isFinished: true);

        var offer = new Proposals(inquiry, baseline);
        var proposals = offer.All().Where((_, index) => index % inquiry.Share.Count == inquiry.Share.Index);

        // To spend a budget well, it takes what each candidate gains for its cost.
        var top = inquiry.Budget is null ? inquiry.Top : int.MaxValue;
        var standings = _judge.Standings(inquiry.Question, proposals, top);
        var isFailure = inquiry.Question == Question.Failure;
        Post(standings);
        using (var ranking = whole.Take(inquiry.WantsSet ? BeforeSet : isFailure ? BeforeRemedy : 1))
        {
            var race = new Race(baseline, workshop, standings, baseline.Answer) { OnNews = () => Post(standings) };
            await race.RunAsync(ranking);
        }

        ListUntriedCuts(standings);
        Post(standings);
        var set = inquiry.WantsSet
            ? await new SetChoice(inquiry, standings, _judge, better => Post(standings, better)).FindAsync(whole)
            : null;
        var remedy = isFailure ? await new Remedies(inquiry, baseline, _judge).FindAsync(standings, whole) : null;
        var advice = Write(standings, inquiry.WantsDetails, set, remedy);
        advice.Warnings.Add(offer.Warnings.Concat(Caveats(standings, advice)));
        return Complete(advice, isFinished: advice.Counts.NotTried == 0 && !_judge.WasLate);
    }

    /// <summary>How many flows a failure cuts is worth knowing even if there was no time for its plan.</summary>
    private static void ListUntriedCuts(Standings standings)
    {
        foreach (var runner in standings.Runners.Where(runner =>
            standings.Order.RanksLosses && runner is { Fate: Fate.NotTried, Tier: > 0 }))
        {
            Finding finding = new(runner.Proposal.Label) { FlowsCut = runner.Tier!.Value, Reason = "Time ran out." };
            if (standings.Admits(runner, finding))
                standings.Add(runner, finding, answer: null);
        }
    }

    private void Post(Standings standings, CandidateSet? set = null) =>
        bulletin.Post(() => Write(standings, detailed: false, set, remedy: null, Standings.Detailed));

    private Advice Write(
        Standings standings, bool detailed, CandidateSet? set = null, Remedy? remedy = null, int most = int.MaxValue)
    {
        var plan = baseline.Plan;
        var advice = new Advice
        {
            Question = inquiry.Question,
            Problem = plan.Problem,
            Findings = { standings.Listed.Take(Math.Min(inquiry.Top, most)).Select(runner => Shown(runner.Finding!)) },
            FirstIsProven = plan.Infeasibility is null && standings.IsFirstProven(isAlone: inquiry.Share.Count == 1),
            Counts = standings.Counts(),
            Rates = plan.Infeasibility is null ? Yardstick.Summary(baseline.Network, baseline.Rates) : null,
            Infeasibility = plan.Infeasibility,
            BestSet = set is null
                ? null
                : new() { Steps = { set.Steps.Select(Shown) }, Cost = set.Cost, IsProven = set.IsProven },
            Remedy = remedy is null ? null : new(remedy) { Failure = Shown(remedy.Failure) },
            Warnings = { plan.Warnings },
        };
        if (plan.HasGap)
            advice.BaselineGap = plan.Gap;
        return advice;

        Finding Shown(Finding finding) => detailed ? finding : Standings.WithoutRates(finding);
    }

    private Advice Complete(Advice advice, bool isFinished)
    {
        advice.Baseline = inquiry.WantsDetails ? baseline.Plan : null;
        advice.StopReason = isFinished ? StopReason.Finished : StopReason.TimeLimit;
        return advice;
    }

    private IEnumerable<string> Caveats(Standings standings, Advice advice)
    {
        var options = workshop.Job.Options;
        if (baseline.Scatter is { } scatter)
        {
            yield return $"Each plan had the work of {options.Settings.TimeLimitSeconds:G2} s. Those for the network " +
                $"as it is differed by {scatter:0.#%} with their seed. A gain that small may be chance.";
        }
        else if (!(baseline.Answer.Solution!.Gap <= options.Settings.Gap))
        {
            yield return "The plan for the network as it is was not proven within the gap, so some of a gain may " +
                "come from a longer search, and not from the change.";
        }

        string[] undecided = [.. standings.Runners.Where(runner => runner.Fate == Fate.Undecided)
            .Select(runner => runner.Proposal.Label.Candidate.Id)];
        if (undecided.Length > 0)
            yield return $"No plan was found, and none ruled out, for {Wording.Some("candidate", undecided)}.";
        if (advice.Remedy is { HasMeters: false })
            yield return "The remedy joins nodes whose distance is not known. See that they can hear each other.";
        if (_judge.WasLate)
            yield return $"Time ran out in the search for {(inquiry.WantsSet ? "the best set" : "a remedy")}.";
    }
}
