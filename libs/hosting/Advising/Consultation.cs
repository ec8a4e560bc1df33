using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>One call's advice, once there is a baseline: the ranking, and what else the question gives.</summary>
internal sealed class Consultation(Inquiry inquiry, Baseline baseline, Workshop workshop, Bulletin bulletin)
{
    /// <summary>The share of the time that the ranking has at first, if more is to follow.</summary>
    private const double BeforeSet = 0.5, BeforeRemedy = 0.7;

    /// <summary>The share of what is left then for the remedy. The rest is for the greatest loss.</summary>
    private const double RemedyShare = 0.5;

    private readonly Judge _judge = new(baseline, workshop);
    private readonly FindingOrder _order = new(inquiry.Question);
    private CandidateSet? _set;
    private Remedy? _remedy;
    private Finding? _greatestLoss;

    public async Task<Advice> AdviseAsync(Stint whole)
    {
        if (baseline.Plan.Infeasibility is not null)
            return Conclude(_judge.Standings(_order, [], top: 1));

        var offer = new Proposals(inquiry, baseline);
        var proposals = offer.All().Where((_, index) => index % inquiry.Share.Count == inquiry.Share.Index);

        // To spend a budget well, it takes what each candidate gains for its cost.
        var standings = _judge.Standings(_order, proposals, inquiry.Budget is null ? inquiry.Top : int.MaxValue);
        var race = new Race(baseline, workshop, standings, baseline.Answer) { OnNews = () => Post(standings) };
        Post(standings);
        if (inquiry.WantsSet || _order.RanksLosses)
        {
            using (var ranking = whole.Take(inquiry.WantsSet ? BeforeSet : BeforeRemedy))
                await race.RunAsync(ranking);
            Post(standings);
            await (inquiry.WantsSet ? ChooseSetAsync(standings, whole) : StudyFailuresAsync(standings, whole));
        }

        await race.RunAsync(whole);
        ListUntriedCuts(standings);
        var advice = Conclude(standings);
        advice.Warnings.Add(offer.Warnings);
        advice.Warnings.Add(new Caveats(inquiry, baseline, workshop.Job).On(advice, standings, _judge.WasLate));
        return advice;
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

    private async Task ChooseSetAsync(Standings singles, Stint stint)
    {
        _set = await new SetChoice(inquiry, singles, _judge, Hear).FindAsync(stint);

        void Hear(CandidateSet better)
        {
            _set = better;
            Post(singles);
        }
    }

    private async Task StudyFailuresAsync(Standings failures, Stint stint)
    {
        using (var remedying = stint.Take(RemedyShare))
            _remedy = await new Remedies(inquiry, baseline, _judge).FindAsync(failures, remedying);
        _greatestLoss = await _judge.GreatestLossAsync(failures.Runners.Select(runner => runner.Proposal), stint);
    }

    private void Post(Standings standings) =>
        bulletin.Post(() => Write(standings, detailed: false, Math.Min(inquiry.Top, Standings.Detailed)));

    private Advice Conclude(Standings standings)
    {
        var advice = Write(standings, inquiry.WantsDetails, inquiry.Top);
        advice.Baseline = inquiry.WantsDetails ? baseline.Plan : null;
        advice.StopReason = advice.Counts.NotTried > 0 || _judge.WasLate ? StopReason.TimeLimit : StopReason.Finished;
        return advice;
    }

    private Advice Write(Standings standings, bool detailed, int top)
    {
        var plan = baseline.Plan;
        var advice = new Advice
        {
            Question = inquiry.Question,
            Problem = plan.Problem,
            Findings = { standings.Listed.Take(top).Select(runner => Shown(runner.Finding!)) },
            FirstIsProven = plan.Infeasibility is null && standings.IsFirstProven(isAlone: inquiry.Share.Count == 1),
            Counts = standings.Counts(),
            Rates = plan.Infeasibility is null ? Yardstick.Summary(baseline.Network, baseline.Rates) : null,
            Infeasibility = plan.Infeasibility,
            BestSet = _set is { } set
                ? new() { Steps = { set.Steps.Select(Shown) }, Cost = set.Cost, IsProven = set.IsProven }
                : null,
            Remedy = _remedy is { } remedy ? new(remedy) { Failure = Shown(remedy.Failure) } : null,
            GreatestLoss = _greatestLoss is { } loss ? Shown(loss) : null,
            Warnings = { plan.Warnings },
        };
        if (plan.HasGap)
            advice.BaselineGap = plan.Gap;
        return advice;

        Finding Shown(Finding finding) => detailed ? finding : Standings.WithoutRates(finding);
    }
}
