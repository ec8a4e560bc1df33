using Mesh.Model;
using Mesh.V1;
using static Mesh.UnitTests.Handovers.StageLines;

namespace Mesh.UnitTests.Handovers;

public sealed class HandoverPlannerTests
{
    [Fact]
    public void Links_keep_the_windows_that_both_plans_give_them_and_the_rest_is_left_alone() => Assert.Equal(
        ["LowerRates a:1.5", "ReleaseAirtime a>b:0-0.25", "TakeAirtime c>b:0.25-1", "RaiseRates c:4.5"],
        Told(Written.MovedBorder()));

    [Fact]
    public void Next_hops_switch_from_the_destination_backwards() => Assert.Equal(
        ["SwitchNextHops b:b>d", "SwitchNextHops c:c>b", "SwitchNextHops a:a>c"],
        Told(Written.Reversal(Problem.Routes, 1)));

    // Four of the six links end at b, each with 6 Mbit/s.
    [Theory, InlineData(1, null), InlineData(3, "LowerRates a:1.5")]
    public void A_flow_that_moves_is_slowed_only_if_its_old_and_new_links_do_not_fit(double mbps, string? lowered) =>
        Assert.Equal(lowered, Told(Written.Reversal(Problem.Wifi, mbps)).Find(stage => stage[0] == 'L'));

    [Fact]
    public void Wifi_flows_to_one_node_share_their_next_hops()
    {
        var pair = Written.Pair(
            Sketch.Of("ac bc cd ce ed", "ad bd"),
            Written.Plan(Problem.Wifi, ("acd", 0.5), ("bcd", 0.5)).Tuned("acd", 1).Tuned("bc", 1),
            Written.Plan(Problem.Wifi, ("aced", 0.5), ("bced", 0.5)).Tuned("aced", 1).Tuned("bc", 1));

        Assert.Equal(
            ["TakeAirtime c>e:1 e>d:1", "SwitchNextHops e:e>d", "SwitchNextHops c:c>e", "ReleaseAirtime c>d:0"],
            Told(pair));
        Assert.All(
            pair.Stages().Stages.SelectMany(stage => stage.NextHops),
            hop => Assert.Equal(("", "d"), (hop.Flow, hop.Destination)));
    }

    [Fact]
    public void Next_hops_toward_a_removed_gateway_do_not_count_for_the_one_that_is_left()
    {
        var before = Written.Plan(Problem.Wifi, ("abg", 1)).Tuned("abg", 1);
        before.Flows[0].Id = "ah";
        var now = Written.Plan(Problem.Wifi, ("abh", 1)).Tuned("abh", 1);
        var pair = Written.Pair(Sketch.Of("ab bh", "ah"), before, now);
        var trusting = pair.Stages();
        trusting.Stages.Remove(trusting.Stages.Last(stage => stage.NextHops.Count > 0));

        Assert.Equal(["SwitchNextHops b:b>h", "SwitchNextHops a:a>b"], Told(pair).Where(stage => stage[0] == 'S'));
        Assert.Contains("dead end", Assert.Single(pair.Verify(trusting).Violations).Message);
    }

    [Fact]
    public void A_retuned_radio_interrupts_all_its_links_and_pauses_their_flows()
    {
        var pair = Written.Retuned();

        Assert.Equal(["LowerRates a:0", "ReleaseAirtime a>b:0", "TakeAirtime a>b:2", "RaiseRates a:5"], Told(pair));
        Assert.Equal(["a>b", "b>c"], pair.Stages().InterruptedLinks);
        Assert.Contains("pauses 1 flow (\"ab\")", Assert.Single(pair.Stages().Warnings));
    }

    [Fact]
    public void Aloha_senders_back_off_before_others_try_more() => Assert.Equal(
        ["LowerRates a:0.375", "ReleaseAirtime a>b:0.25", "TakeAirtime c>b:0.75", "RaiseRates c:3.375"],
        Told(Written.TradedAccess()));

    [Fact]
    public void A_link_that_is_gone_is_silenced_before_its_time_is_taken() => Assert.Equal(
        [
            "LowerRates a:0", "ReleaseAirtime a>b:0 b>d:0", "TakeAirtime a>c:0-0.5 c>d:0.5-1", "SwitchNextHops c:c>d",
            "SwitchNextHops a:a>c", "RaiseRates a:3", "RemoveNextHops b:",
        ],
        Told(Written.LostLink()));

    [Fact]
    public void A_flow_resumes_on_its_new_windows_without_waiting_for_others_to_switch() => Assert.Equal(
        [
            "LowerRates a:0", "ReleaseAirtime a>b:0", "TakeAirtime a>b:0.5-1 x>y:0-1", "RaiseRates a:3",
            "SwitchNextHops x:x>y", "RaiseRates x:6",
        ],
        Told(Written.Pair(
            Sketch.Of("ab xy", "ab xy"), Written.Plan(Problem.Plan, ("ab", 3)).Sending("ab", 0, 0.5).InSlots(4),
            Written.Plan(Problem.Plan, ("ab", 3), ("xy", 6)).Sending("ab", 0.5, 1).Sending("xy", 0, 1).InSlots(2))));

    [Fact]
    public void Paths_that_only_trade_places_in_the_list_keep_their_next_hops() => Assert.Equal(
        ["LowerRates a:0.5", "RaiseRates a:1"],
        Told(Written.Pair(
            Sketch.Of("ab bd ac cd", "ad"), Written.Plan(Problem.Rates, ("abd", 1), ("acd", 0.5)),
            Written.Plan(Problem.Rates, ("acd", 1), ("abd", 0.5)))));

    [Fact]
    public void A_flow_keeps_its_old_source_until_the_way_from_the_new_one_is_ready()
    {
        var (before, now) = (Written.Plan(Problem.Rates, ("ad", 2)), Written.Plan(Problem.Rates, ("bd", 2)));
        now.Flows[0].Id = "ad";

        Assert.Equal(
            ["SwitchNextHops b:b>d", "LowerRates a:0", "RaiseRates b:2", "RemoveNextHops a:"],
            Told(Written.Pair(Sketch.Of("ad bd", "ad").With(one => one.Flows[0].Sources.Add("b")), before, now)));
    }

    [Fact]
    public void An_empty_plan_leads_to_any_and_an_infeasible_one_stops_everything()
    {
        var scenario = Sketch.Of("ab", "ab");
        var plan = Written.Plan(Problem.Plan, ("ab", 6)).Sending("ab", 0, 1);
        var infeasible = new Plan
        {
            Status = PlanStatus.Infeasible,
            Flows = { new FlowPlan { Id = "ab" } },
            Infeasibility = new() { Flows = { "ab" }, AttainableShare = 0.5 },
        };

        Assert.Equal(
            ["TakeAirtime a>b:0-1", "SwitchNextHops a:a>b", "RaiseRates a:6"],
            Told(Written.Pair(scenario, new(), plan)));
        Assert.Equal(
            ["LowerRates a:0", "ReleaseAirtime a>b:0", "RemoveNextHops a:"],
            Told(Written.Pair(scenario.With(one => one.Flows[0].MinRateMbps = 12), plan, infeasible)));
    }

    [Fact]
    public void Plans_for_different_problems_are_refused() => Assert.Throws<InvalidInputException>(
        (Written.MovedBorder() with { Before = Written.TradedAccess().Before }).Stages);
}
