using Mesh.Client;
using Mesh.UnitTests;
using Mesh.V1;
using static Mesh.SystemTests.Advising.Asking;

namespace Mesh.SystemTests.Advising;

/// <summary>Advice on networks so small that a formula gives it. A link has 6 Mbit/s unless it is changed.</summary>
[Collection(nameof(Advisers))]
public sealed class AdviceTests(Advisers advisers)
{
    private const double Close = 1e-4;

    [Theory]
    [InlineData(Problem.Plan, "ab", 106)]
    [InlineData(Problem.Plan, "ba", 106)]
    [InlineData(Problem.Rates, "ab", 100)]
    [InlineData(Problem.Rates, "ba", 100)]
    public async Task An_uplink_has_100_Mbps_each_way_and_only_plan_also_keeps_the_old_route(
        Problem problem, string flow, double mbps)
    {
        var advice = await advisers.AdviseAsync(Ask(Question.Gateway, Beams("ab ba", flow)), problem);

        var first = advice.Findings[0];
        Assert.Equal((CandidateKind.Uplink, "b", true), (first.Kind, first.Node, advice.FirstIsProven));
        Assert.Equal(mbps / 6 - 1, first.Gain, Close);
        Assert.Equal(6, advice.Rates.TotalMbps, Close);
        Assert.Equal(mbps, first.Rates.TotalMbps, 100 * Close);
        Assert.True(advice.Baseline is null && first.FlowRatesMbps.Count == 0 && advice.BestSet is null);
    }

    [Fact]
    public async Task Each_upgrade_of_a_relay_gains_what_it_takes_off_its_one_radio()
    {
        var scenario = Beams("ab bc", "ac").With(scenario => scenario.Channels = 2);

        var findings = (await advisers.AdviseAsync(Ask(Question.Upgrade, scenario))).Findings;

        // The relay spends 1/6 + 1/6 on each Mbit/s.
        Assert.Equal(7, findings.Count);
        Assert.All(findings, finding => Assert.Equal(
            finding.Kind switch
            {
                CandidateKind.FasterLink => 2.0 / 6 / (1.0 / 12 + 1.0 / 6) - 1,
                CandidateKind.Cable => 1,
                _ => finding.Node == "b" ? 1 : 0,
            },
            finding.Gain, Close));
    }

    [Fact]
    public async Task A_cable_has_1000_Mbps_and_is_named_after_the_busier_way()
    {
        var first = (await advisers.AdviseAsync(Ask(Question.Upgrade, Beams("ab ba", "ba")))).Findings[0];

        Assert.Equal((CandidateKind.Cable, "b>a"), (first.Kind, first.Link));
        Assert.Equal(1000.0 / 6, first.Gain, 10 * Close);
    }

    [Theory]
    [InlineData(249, 0)]
    [InlineData(250, 1)]
    public async Task A_new_link_within_reach_is_as_fast_as_the_one_nearest_in_length(double reach, int count)
    {
        var scenario = Placed(Beams("ab bc", "ac"), (0, 0), (150, 0), (150, 200));
        scenario.Links[1].CapacityMbps = 12;

        var advice = await advisers.AdviseAsync(Ask(Question.Upgrade, scenario, $"'reachMeters': {reach}"));

        Finding[] links = [.. advice.Findings.Where(finding => finding.Kind == CandidateKind.NewLink)];
        Assert.Equal(count, links.Length);
        Assert.All(links, link => Assert.Equal(12 * (1.0 / 6 + 1.0 / 12) - 1, link.Gain, Close));
    }

    [Fact]
    public async Task Ten_findings_are_listed_and_only_25_have_details()
    {
        Candidate[] speeds = [.. Enumerable.Range(7, 30).Select(mbps => Speed(mbps))];

        var usual = await advisers.AdviseAsync(Offer(Beams("ab", "ab"), "", speeds));
        var all = await advisers.AdviseAsync(Offer(Beams("ab", "ab"), "'top': 30, 'details': true", speeds));

        Assert.Equal(speeds.Reverse().Take(10), usual.Findings.Select(finding => finding.Candidate));
        Assert.Equal(6, Assert.Single(all.Baseline.Flows).RateMbps, Close);
        Assert.Equal(
            Enumerable.Range(0, 30).Select(place => place < 25 ? 36.0 - place : 0),
            all.Findings.Select(finding => Math.Round(finding.FlowRatesMbps.Sum(), 3)));
    }

    [Fact]
    public async Task Connecting_a_flow_comes_before_any_gain()
    {
        var request = Offer(Beams("ab", "ab ac"), "'top': 1", Speed(600), Wire("spur", "bc", 2));

        var first = Assert.Single((await advisers.AdviseAsync(request)).Findings);

        Assert.Equal(("spur", 1), (first.Candidate.Id, first.FlowsConnected));
        Assert.Equal(4.0 / 6 - 1, first.Gain, Close);
    }

    [Fact]
    public async Task Failures_rank_by_the_flows_that_they_cut_and_the_others_gain_the_air()
    {
        var advice = await advisers.AdviseAsync(Ask(Question.Failure, Beams("ab bc", "ab ac"), "'details': true"));

        Assert.Equal(
            [("a>b", 2, false), ("a", 2, false), ("b", 2, false), ("b>c", 1, true), ("c", 1, true)],
            advice.Findings.Select(finding => (finding.Node + finding.Link, finding.FlowsCut, finding.HasGain)));
        Assert.Equal(["ac"], advice.Findings[^1].CutFlows);
        Assert.Equal(6.0 / 3 - 1, advice.Findings[^1].Gain, 100 * Close);
    }

    [Theory]
    [InlineData(Problem.Plan)]
    [InlineData(Problem.Rates)]
    public async Task A_failure_that_leaves_a_minimum_unmet_is_worse_than_any_loss(Problem problem)
    {
        // Without its own link, each flow has a detour of 3 Mbit/s or less.
        var scenario = Beams("ab ac cb de df fe", "ab de");
        (scenario.Flows[0].MinRateMbps, scenario.Links[5].CapacityMbps) = (5, 0.1);

        var advice = await advisers.AdviseAsync(Ask(Question.Failure, scenario), problem);

        Finding[] whole = [.. advice.Findings.Where(finding => finding.FlowsCut == 0)];
        Assert.Equal(["a>b", "d>e"], whole.Take(2).Select(finding => finding.Link));
        Assert.True(whole[0] is { HasGain: false, HasReason: true, Infeasibility: not null, Rates: null });
        Assert.Equal(Math.Sqrt(1 / (1.0 / 6 + 1 / 0.1) / 6) - 1, whole[1].Gain, Close);
    }

    [Theory]
    [InlineData(Problem.Plan, Question.Gateway)]
    [InlineData(Problem.Rates, Question.Failure)]
    public async Task Nothing_is_tried_on_a_network_that_cannot_meet_its_minimums(Problem problem, Question question)
    {
        var scenario = Beams("ab", "ab").With(scenario => scenario.Flows[0].MinRateMbps = 7);

        var advice = await advisers.AdviseAsync(Ask(question, scenario), problem);

        Assert.True(advice is { Infeasibility: not null, Rates: null, Findings: [], FirstIsProven: false });
        Assert.Equal((0, StopReason.Finished), (advice.Counts.Solved, advice.StopReason));
    }

    [Fact]
    public async Task A_remedy_is_no_longer_than_the_longest_link_unless_told()
    {
        var line = Placed(Beams("ab bc", "ac"), (0, 0), (100, 0), (200, 0));

        var near = await advisers.AdviseAsync(Ask(Question.Failure, line));
        var far = (await advisers.AdviseAsync(Ask(Question.Failure, line, "'reachMeters': 200"))).Remedy;

        Assert.Null(near.Remedy);
        Assert.Equal(("a", "c", 200, 6, 1), (far.Source, far.Target, far.Meters, far.CapacityMbps, far.FlowsSaved));
        Assert.Equal(6.0 / 3 - 1, far.Failure.Gain, Close);
    }

    [Fact]
    public async Task A_remedy_that_saves_more_flows_beats_a_shorter_one()
    {
        // From "d" there is no way back to "c".
        var square = Placed(Beams("ab bc cd", "ac ad"), (0, 0), (100, 0), (100, 100), (0, 100));

        var remedy = (await advisers.AdviseAsync(Ask(Question.Failure, square, "'reachMeters': 150"))).Remedy;

        Assert.Equal(("a", "c", 2, 0), (remedy.Source, remedy.Target, remedy.FlowsSaved, remedy.Failure.FlowsCut));
    }

    [Fact]
    public async Task The_greatest_loss_is_named_though_it_cuts_no_flow()
    {
        var scenario = Beams("ab ac cb de", "ab de");
        scenario.Links[0].CapacityMbps = 600;

        var advice = await advisers.AdviseAsync(Ask(Question.Failure, scenario, "'top': 1"));

        // One of two flows falls from 600 to 6 / 2.
        Assert.Equal(1, advice.Findings[0].FlowsCut);
        Assert.Equal(("a>b", 0), (advice.GreatestLoss.Link, advice.GreatestLoss.FlowsCut));
        Assert.Equal(Math.Sqrt(3.0 / 600) - 1, advice.GreatestLoss.Gain, Close);
    }

    [Fact]
    public async Task What_cannot_gain_is_pointed_out()
    {
        Candidate radio = new() { Id = "radio", ExtraRadios = { "a" } };
        var request = Offer(Beams("ab", "ab"), "'budget': 1", radio, Wire("slow", "ab", 1, cost: 1));
        request.Options.Routes.Add(new FlowRoute { Flow = "ab", Links = { "a>b" } });

        var warnings = (await advisers.AdviseAsync(request, Problem.Rates)).Warnings;

        Assert.All(
            ["held to given routes", "least airtime", "No cost is given for 1", "no more radios"],
            words => Assert.Single(warnings, warning => warning.Contains(words)));
    }

    [Fact]
    public async Task A_remedy_closes_a_long_chain_at_its_far_end()
    {
        var chain = Placed(
            Beams("ab bc cb cd dc de ed ef fe", "ac ad ae af"),
            (0, 0), (100, 0), (200, 0), (200, 100), (100, 100), (0, 100));

        var remedy = (await advisers.AdviseAsync(Ask(Question.Failure, chain))).Remedy;

        Assert.Equal(("a", "f", 4, 0), (remedy.Source, remedy.Target, remedy.FlowsSaved, remedy.Failure.FlowsCut));
    }

    [Fact]
    public async Task A_pin_that_never_held_is_let_go_in_the_baseline_too()
    {
        var scenario = Beams("ab ac bc", "ab ac");
        scenario.Links[1].ChannelCapacitiesMbps.Add(0);
        scenario.Flows[1].Path.Add(["a", "c"]);

        var advice = await advisers.AdviseAsync(Offer(scenario, "", Speed(12)));

        // Each flow has half the time of "b", at 1/6 and 1/6 + 1/6 a Mbit/s before, and 1/12 and 1/12 + 1/6 after.
        Assert.Equal(0, advice.Findings[0].FlowsConnected);
        Assert.Equal(Math.Sqrt(2 * 4 / 3.0) - 1, advice.Findings[0].Gain, Close);
        Assert.Contains(advice.Warnings, warning => warning.Contains("pinned path"));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(6)]
    public async Task No_set_is_taken_if_no_candidate_gains_anything(double mbps)
    {
        var set = (await advisers.AdviseAsync(Offer(Beams("ab", "ab"), "'add': 1", Speed(mbps)))).BestSet;

        Assert.Equal((0, true), (set.Steps.Count, set.IsProven));
    }

    [Fact]
    public async Task A_candidate_that_connects_a_flow_below_its_minimum_comes_last()
    {
        var scenario = Beams("ab", "ab ac").With(scenario => scenario.Flows[1].MinRateMbps = 5);

        var advice = await advisers.AdviseAsync(Offer(scenario, "", Wire("spur", "bc", 2), Speed(12)));

        Assert.Equal(["12", "spur"], advice.Findings.Select(finding => finding.Candidate.Id));
        Assert.Equal(2.0 / 5, advice.Findings[1].Infeasibility.AttainableShare, Close);
        Assert.True(advice.FirstIsProven);
    }

    [Fact]
    public async Task Without_places_a_remedy_spans_two_hops_at_the_median_speed()
    {
        var scenario = Beams("ab bc cd", "ac ad");
        (scenario.Links[0].CapacityMbps, scenario.Links[2].CapacityMbps) = (50, 1);

        var remedy = (await advisers.AdviseAsync(Ask(Question.Failure, scenario))).Remedy;

        Assert.Equal(
            ("a", "c", false, 6, 2),
            (remedy.Source, remedy.Target, remedy.HasMeters, remedy.CapacityMbps, remedy.FlowsSaved));
    }

    [Theory]
    [InlineData("'add': 2")]
    [InlineData("'budget': 2")]
    public async Task Two_halves_of_a_route_beat_the_best_single_candidate(string limit)
    {
        var scenario = Beams("ac", "ac").With(scenario => scenario.Nodes.Add(new Node { Id = "b" }));

        var advice = await advisers.AdviseAsync(Offer(
            scenario, limit, Wire("direct", "ac", 3, 1), Wire("left", "ab", 12, 1), Wire("right", "bc", 12, 1)));

        var set = advice.BestSet;
        Assert.Equal("direct", advice.Findings[0].Candidate.Id);
        Assert.Equal(["left", "right"], set.Steps.Select(step => step.Candidate.Id).Order());
        Assert.Equal((2, true), (set.Cost, set.IsProven));
        Assert.Equal([0, 2], set.Steps.Select(step => Math.Round(step.StepGain, 3)));
    }

    [Theory]
    [InlineData(0, "")]
    [InlineData(3, "big")]
    [InlineData(4, "one two")]
    [InlineData(5, "big one")]
    public async Task A_budget_is_filled_as_a_knapsack_is(double budget, string best)
    {
        var request = Offer(
            Beams("ab", "ab"), $"'budget': {budget}",
            Wire("big", "ab", 10, 3), Wire("one", "ab", 6, 2), Wire("two", "ab", 5, 2));

        var set = (await advisers.AdviseAsync(request)).BestSet;

        Assert.Equal(best, string.Join(' ', set.Steps.Select(step => step.Candidate.Id).Order()));
        Assert.True(set.IsProven);
    }

    [Theory]
    [InlineData("'add': 2")]
    [InlineData("'budget': 9")]
    public async Task Candidates_that_clash_are_never_taken_together(string limit)
    {
        Candidate rival = new(Wire("fibre", "ab", 20)) { Id = "rival" };

        var set = (await advisers.AdviseAsync(
            Offer(Beams("ab", "ab"), limit, Wire("fibre", "ab", 30), rival, Wire("copper", "ab", 6)))).BestSet;

        Assert.Equal(["fibre", "copper"], set.Steps.Select(step => step.Candidate.Id));
        Assert.Equal(36.0 / 6, set.Steps[1].Gain, Close);
        Assert.Equal(6.0 / 36, set.Steps[1].StepGain, Close);
        Assert.True(set.IsProven);
    }

    [Fact]
    public async Task Wifi_finds_that_a_cable_frees_the_air_and_proves_nothing()
    {
        var request = Offer(
            Sketch.Of("ab ba", "ab"), "'options': { 'timeLimit': '0.4s' }", Speed(3), Wire("cable", "ab", 60));

        var advice = await advisers.AdviseAsync(request, Problem.Wifi);

        // The radio link may be left a little idle, or add its share to the cable.
        Assert.Equal(["cable", "3"], advice.Findings.Select(finding => finding.Candidate.Id));
        Assert.InRange(1 + advice.Findings[0].Gain, 0.8 * 60 / 6, 66 / (0.8 * 6));
        Assert.InRange(1 + advice.Findings[1].Gain, 0.4, 0.6);
        Assert.Equal((Problem.Wifi, false, false), (advice.Problem, advice.FirstIsProven, advice.HasBaselineGap));
    }

    [Theory]
    [InlineData(Question.Unspecified, "'top': -1, 'options': { 'gap': -1 }", "options.gap question top")]
    [InlineData((Question)9, "", "question")]
    [InlineData(Question.Gateway, "'uplinkMbps': 0, 'add': -1", "add uplinkMbps")]
    [InlineData(
        Question.Gateway, "'cableMbps': 1, 'reachMeters': 1, 'newLinkMbps': 1, 'budget': 1",
        "budget cableMbps newLinkMbps reachMeters")]
    [InlineData(Question.Gateway, "'candidates': [{ 'id': 'x', 'extraRadios': ['a'] }]", "candidates")]
    [InlineData(Question.Gateway, "'add': 1, 'share': { 'count': 2 }", "share")]
    [InlineData(Question.Gateway, "'share': { 'index': 2, 'count': 2 }", "share.index")]
    [InlineData(Question.Failure, "'uplinkMbps': 1, 'cableMbps': 1, 'add': 1", "add cableMbps uplinkMbps")]
    [InlineData(
        Question.Upgrade, "'cableMbps': 'NaN', 'reachMeters': -1, 'newLinkMbps': 'Infinity'",
        "cableMbps newLinkMbps reachMeters")]
    [InlineData(
        Question.Upgrade,
        "'budget': -1, 'candidates': [{ 'extraRadios': ['a'] }, { 'id': 'x', 'cost': -1, 'extraRadios': ['a'] }, " +
        "{ 'id': 'x', 'changes': [{ 'removeNode': 'a' }, { 'batch': { 'changes': [{ 'removeFlow': 'ab' }] } }] }]",
        "budget candidates[0].id candidates[1].cost candidates[2].changes[0] candidates[2].changes[1] " +
        "candidates[2].id")]
    [InlineData(
        Question.Upgrade,
        "'candidates': [{ 'id': 'x', 'extraRadios': ['z'] }, { 'id': 'y', 'uplinks': [{ 'node': 'z' }] }, " +
        "{ 'id': 'z', 'uplinks': [{ 'node': 'b', 'capacityMbps': 0 }] }]",
        "candidates[0].extraRadios[0] candidates[1].uplinks[0].node candidates[2].uplinks[0].capacityMbps")]
    public async Task A_bad_request_is_refused_naming_every_field(Question question, string json, string fields) =>
        Assert.Equal(fields, await RefusedAsync(Ask(question, Beams("ab", "ab"), json)));

    [Fact]
    public async Task A_network_that_gives_nothing_to_compare_is_refused()
    {
        Assert.Equal("scenario top", await RefusedAsync(Ask(Question.Failure, null, "'top': -1")));
        Assert.Equal("flows", await RefusedAsync(Ask(Question.Failure, Beams("ab", "ba"))));
        Assert.Equal("question", await RefusedAsync(Ask(Question.Gateway, Sketch.Of("ab", "ab"))));
    }

    private static Scenario Placed(Scenario scenario, params (double X, double Y)[] places)
    {
        foreach (var (node, (x, y)) in scenario.Nodes.Zip(places))
            node.Position = new() { X = x, Y = y };
        return scenario;
    }

    private async Task<string> RefusedAsync(AdviseRequest request)
    {
        var error = await Assert.ThrowsAsync<MeshException>(() => advisers.AdviseAsync(request));
        Assert.Equal("INVALID_INPUT", error.Reason);
        return string.Join(' ', error.Faults.Select(fault => fault.Field).Order(StringComparer.Ordinal));
    }
}
