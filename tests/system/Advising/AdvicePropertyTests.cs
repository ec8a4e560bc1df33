using Mesh.V1;

namespace Mesh.SystemTests.Advising;

/// <summary>Advice on small seeded networks, against trying every candidate cold.</summary>
[Collection(nameof(Advisers))]
public sealed class AdvicePropertyTests(Advisers advisers)
{
    /// <summary>How many a case tries, from a first one of its own. Raise it to look for faults.</summary>
    private const int Seeds = 4;

    [Theory]
    [InlineData(Problem.Plan, Question.Gateway, 1)]
    [InlineData(Problem.Plan, Question.Upgrade, 6)]
    [InlineData(Problem.Plan, Question.Failure, 11)]
    [InlineData(Problem.Rates, Question.Gateway, 16)]
    [InlineData(Problem.Rates, Question.Upgrade, 21)]
    [InlineData(Problem.Rates, Question.Failure, 26)]
    public async Task Findings_agree_with_trying_every_candidate_cold(Problem problem, Question question, int first)
    {
        var ruledOut = 0;

        await ForSeedsAsync(first, Seeds, problem, question, async (truth, seed) =>
        {
            var outcomes = await truth.TryEachAsync(Trials.For(truth.Request, truth.Scenario).Chunk(1));
            foreach (var top in new[] { 1000, 1 + seed % 3 })
            {
                var advice = await advisers.AdviseAsync(new(truth.Request) { Top = top }, problem);
                CheckRanking(truth, advice, outcomes, top);
                ruledOut += advice.Counts.RuledOut;
            }
        });

        // `rates` has no bound that is quicker than a solve.
        Assert.True(ruledOut > 0 || problem == Problem.Rates);
    }

    [Theory]
    [InlineData(Question.Gateway)]
    [InlineData(Question.Upgrade)]
    [InlineData(Question.Failure)]
    public Task Shares_hold_every_candidate_once(Question question) =>
        ForSeedsAsync(30, 1, Problem.Rates, question, async (truth, _) =>
    {
        List<Finding> findings = [];
        for (var index = 0; index < 3; index++)
        {
            var share = await advisers.AdviseAsync(
                new(truth.Request) { Top = 1000, Share = new() { Index = index, Count = 3 } }, truth.Problem);
            Assert.Equal(share.Findings.Count, share.Counts.Total);
            findings.AddRange(share.Findings);
        }

        Trial[] trials = [.. Trials.For(truth.Request, truth.Scenario)];
        Assert.Equal(trials.Length, findings.Count);
        foreach (var trial in trials)
            truth.Check(Assert.Single(findings, trial.Is), await truth.TryAsync(trial));
    });

    [Theory]
    [InlineData(Problem.Plan)]
    [InlineData(Problem.Rates)]
    public Task No_pair_of_uplinks_beats_the_best_set_of_two(Problem problem) =>
        ForSeedsAsync(36, Seeds, problem, Question.Gateway, async (truth, _) =>
    {
        Trial[] trials = [.. Trials.For(truth.Request, truth.Scenario)];

        var advice = await advisers.AdviseAsync(new(truth.Request) { Add = 2, Top = 1 }, problem);

        Assert.InRange(advice.BestSet.Steps.Count, 0, 2);
        await CheckSetAsync(truth, advice.BestSet, trials, Subsets(trials).Where(set => set.Length <= 2));
    });

    [Theory]
    [InlineData(Problem.Plan)]
    [InlineData(Problem.Rates)]
    public Task No_set_within_the_budget_beats_the_best_one(Problem problem) =>
        ForSeedsAsync(41, Seeds, problem, Question.Upgrade, async (truth, seed) =>
    {
        var offers = Offers(truth.Scenario, seed);
        var request = new AdviseRequest
        {
            Scenario = truth.Request.Scenario,
            Options = truth.Request.Options,
            Question = Question.Upgrade,
            Details = true,
            Candidates = { offers.Values },
            Budget = 3 + seed % 3,
        };

        var set = (await advisers.AdviseAsync(request, problem)).BestSet;

        Assert.Equal(set.Steps.Sum(step => step.Candidate.Cost), set.Cost);
        Assert.InRange(set.Cost, 0, request.Budget);
        await CheckSetAsync(
            truth, set, [.. offers.Keys],
            Subsets([.. offers.Keys]).Where(rival => rival.Sum(trial => offers[trial].Cost) <= request.Budget));
    });

    [Fact]
    public Task No_link_in_reach_saves_more_flows_from_a_failure_than_the_remedy() =>
        ForSeedsAsync(45, 2 * Seeds, Problem.Plan, Question.Failure, async (truth, _) =>
    {
        Trial[] failures = [.. Trials.For(truth.Request, truth.Scenario)];
        Trial[] links = [.. Trials.NewLinks(truth.Request, truth.Scenario)];
        var most = (from failure in failures
                    let cut = truth.CutBy(failure)
                    where cut > 0
                    from link in links
                    select cut - truth.CutBy(link, failure)).Append(0).Max();

        var remedy = (await advisers.AdviseAsync(new(truth.Request) { Top = 1 })).Remedy;

        Assert.Equal(most, remedy?.FlowsSaved ?? 0);
        Assert.Equal(most == 0, remedy is null);
        if (remedy is null)
            return;
        var (down, chosen) = (failures.Single(failure => failure.Is(remedy.Failure)),
            links.Single(link => link.Names.Contains($"{remedy.Source} {remedy.Target}")));
        Assert.Equal(most, truth.CutBy(down) - truth.CutBy(chosen, down));
        Node[] ends = [.. truth.Scenario.Nodes.Where(node => node.Id == remedy.Source || node.Id == remedy.Target)];
        Assert.Equal(Trials.Meters(ends[0], ends[1]), remedy.Meters, 1e-9);
        truth.Check(remedy.Failure, await truth.TryAsync(chosen, down));
    });

    private static void CheckRanking(ColdTruth truth, Advice advice, List<Outcome> outcomes, int top)
    {
        var (counts, findings) = (advice.Counts, advice.Findings);
        Assert.Equal(
            (truth.Request.Question, truth.Problem, StopReason.Finished),
            (advice.Question, advice.Problem, advice.StopReason));
        Assert.Equal(
            (outcomes.Count, outcomes.Count, 0, 0),
            (counts.Total, counts.Solved + counts.RuledOut, counts.Undecided, counts.NotTried));
        Assert.InRange(advice.BaselineGap, 0, truth.Request.Options.Gap);
        Assert.Equal(Math.Min(top, outcomes.Count), findings.Count);
        foreach (var (one, next) in findings.Zip(findings.Skip(1)))
        {
            var (tier, merit) = truth.Rank(one);
            Assert.True((tier, merit + 1e-12).CompareTo(truth.Rank(next)) >= 0, $"{one} is before {next}");
            if ((tier, merit) == truth.Rank(next))
                Assert.True(string.CompareOrdinal(one.Candidate.Id, next.Candidate.Id) < 0, $"{one} is before {next}");
        }

        List<Outcome> left = [.. outcomes];
        foreach (var finding in findings)
        {
            var outcome = Assert.Single(left, outcome => outcome.Trials[0].Is(finding));
            left.Remove(outcome);
            truth.Check(finding, outcome);
        }

        Assert.DoesNotContain(left, outcome => truth.Beats(outcome, findings[^1]));
        if (advice.FirstIsProven)
            Assert.DoesNotContain(outcomes, outcome => truth.Beats(outcome, findings[0]));
        else
            Assert.False(truth.HasOneAlpha && findings[0] is { HasGain: true, FlowsConnected: 0 }, "not proven");
    }

    private static async Task CheckSetAsync(ColdTruth truth, CandidateSet set, Trial[] trials, IEnumerable<Trial[]> all)
    {
        var last = new Finding { Gain = 0 };
        foreach (var (index, step) in set.Steps.Index())
        {
            Trial[] taken = [.. trials.Where(trial => set.Steps.Take(index + 1).Any(trial.Is))];
            truth.Check(step, await truth.TryAsync(taken));
            if (step.HasGain && last.HasGain)
                Assert.Equal((1 + step.Gain) / (1 + last.Gain) - 1, step.StepGain, 1e-9);
            last = step;
        }

        Assert.DoesNotContain(await truth.TryEachAsync(all), rival => !rival.Infeasible && truth.Beats(rival, last));
        Assert.True(set.IsProven || !truth.HasOneAlpha || last.FlowsConnected > 0, $"not proven: {set}");
    }

    /// <summary>Candidates of the caller's own, one of each sort.</summary>
    private static Dictionary<Trial, Candidate> Offers(Scenario scenario, int seed)
    {
        var link = scenario.Links[0].Id;
        Link wire = new() { Id = "wire", Source = "n0", Target = "n3", CapacityMbps = 3, Wired = true };
        (Candidate Candidate, Action<Scenario> Edit)[] offers =
        [
            (new() { Uplinks = { new Uplink { Node = "n1", CapacityMbps = 4 } } }, Trials.Uplink("n1", 4).Edit),
            (new() { Uplinks = { new Uplink { Node = "n3" } } }, Trials.Uplink("n3", 100).Edit),
            (new() { ExtraRadios = { "n0", "n1" } }, Trials.Radio("n0").Edit + Trials.Radio("n1").Edit),
            (new() { Changes = { new Change { AddLink = wire } } }, changed => changed.Links.Add(wire)),
            (new() { Changes = { new Change { SetCapacity = new() { Link = link, CapacityMbps = 50 } } } }, changed =>
            {
                changed.Links[0].CapacityMbps = 50;
                changed.Links[0].ChannelCapacitiesMbps.Clear();
            }),
        ];
        return offers.Index().ToDictionary(
            offer => new Trial(CandidateKind.Given, [$"c{offer.Index}"], offer.Item.Edit),
            offer => new Candidate(offer.Item.Candidate)
            {
                Id = $"c{offer.Index}",
                Cost = 1 + (seed + offer.Index) % 3,
            });
    }

    private static IEnumerable<Trial[]> Subsets(Trial[] trials) => Enumerable.Range(1, (1 << trials.Length) - 1)
        .Select(mask => trials.Where((_, index) => (mask >> index & 1) == 1).ToArray());

    private Task ForSeedsAsync(
        int first, int count, Problem problem, Question question, Func<ColdTruth, int, Task> check) =>
        Assert.AllAsync(Enumerable.Range(first, count), async seed =>
    {
        var request = new AdviseRequest
        {
            Scenario = RandomTown.Make(seed),
            Options = new() { Gap = problem == Problem.Rates ? 1e-7 : seed % 2 == 0 ? 0.01 : 0.001 },
            Question = question,
            Details = true,
        };
        if (question == Question.Gateway)
            request.UplinkMbps = seed % 2 == 0 ? 3 : 100;
        else
            (request.ReachMeters, request.NewLinkMbps) = (220, 9);
        if (question == Question.Upgrade)
            request.CableMbps = seed % 4 == 0 ? 4 : 1000;
        if (await ColdTruth.OfAsync(advisers, problem, request) is { } truth)
            await check(truth, seed);
    });
}
