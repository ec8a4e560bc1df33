using Mesh.Numerics;
using Mesh.V1;
using static Mesh.UnitTests.Handovers.StageLines;

namespace Mesh.UnitTests.Handovers;

public sealed class MovingFrameTests
{
    [Fact]
    public void A_link_keeps_an_old_window_until_it_has_the_new_one() => Assert.Equal(
        ["TakeAirtime a>b:0-1", "ReleaseAirtime a>b:0.5-1"],
        Told(Written.Pair(Sketch.Of("ab", "ab"), Sending(("ab", 0, 0.5)), Sending(("ab", 0.5, 1)))));

    [Fact]
    public void A_flow_moves_at_its_full_rate_where_both_paths_fit_in_the_frame() => Assert.Equal(
        [
            "TakeAirtime a>c:0.5-0.75 c>d:0.75-1", "SwitchNextHops c:c>d", "SwitchNextHops a:a>c",
            "ReleaseAirtime a>b:0 b>d:0", "RemoveNextHops b:",
        ],
        Told(Written.Pair(
            Sketch.Of("ab bd ac cd", "ad"),
            Written.Plan(Problem.Plan, ("abd", 1.5)).Sending("ab", 0, 0.25).Sending("bd", 0.25, 0.5),
            Written.Plan(Problem.Plan, ("acd", 1.5)).Sending("ac", 0.5, 0.75).Sending("cd", 0.75, 1))));

    // On two channels, it is the one radio of b that the links must share.
    [Theory, InlineData(0, 1), InlineData(20, 1), InlineData(20, 2)]
    public void Links_that_trade_the_halves_of_a_full_frame_keep_half_their_rates(int slots, int channel)
    {
        var pair = Traded(slots, channel);

        Assert.InRange(LeastRate(pair, "ab"), 1.5 - 1e-6, 3);
        Assert.InRange(LeastRate(pair, "cb"), 1.5 - 1e-6, 3);
        Assert.Empty(pair.Stages().Warnings);
    }

    [Fact]
    public void Links_that_trade_the_only_two_slots_must_pause() =>
        Assert.Contains("pauses 2 flows", Assert.Single(Traded(2, 1).Stages().Warnings));

    // Old and new links share a's time while the next hops switch, so half of 3 Mbit/s is the most.
    [Fact]
    public void A_flow_that_moves_in_a_full_frame_keeps_half_its_rate() => Assert.Equal(
        1.5,
        LeastRate(
            Written.Pair(
                Sketch.Of("ab bd ac cd", "ad"),
                Written.Plan(Problem.Plan, ("abd", 3)).Sending("ab", 0, 0.5).Sending("bd", 0.5, 1),
                Written.Plan(Problem.Plan, ("acd", 3)).Sending("ac", 0, 0.5).Sending("cd", 0.5, 1)),
            "ad"),
        1e-6);

    [Fact]
    public void A_flow_starts_at_its_new_source_before_it_stops_at_the_old_one()
    {
        var (before, now) = (Sending(("ad", 0, 0.5)), Sending(("bd", 0.5, 1)));
        now.Flows[0].Id = "ad";

        Assert.Equal(
            [
                "TakeAirtime b>d:0.5-1", "SwitchNextHops b:b>d", "LowerRates a:1.5", "RaiseRates b:1.5",
                "LowerRates a:0", "RaiseRates b:3", "ReleaseAirtime a>d:0", "RemoveNextHops a:",
            ],
            Told(Written.Pair(Sketch.Of("ad bd", "ad").With(one => one.Flows[0].Sources.Add("b")), before, now)));
    }

    [Theory]
    [InlineData(0, 0.25, 1), InlineData(0.3, 0.5, 1), InlineData(0.25, 0.5, 2), InlineData(0.5, 0.25, 1)]
    [InlineData(double.NaN, 0.5, 1)]
    public void An_old_window_that_is_reserved_or_faulty_is_released_first(double start, double end, int channel) =>
        Assert.Equal(
            ["LowerRates a:0", "ReleaseAirtime a>b:0", "TakeAirtime a>b:0.5-1", "RaiseRates a:3"],
            Told(Written.Pair(
                Sketch.Of("ab", "ab"),
                Written.Plan(Problem.Plan, ("ab", 1)).Sending("ab", start, end, channel).InSlots(4, reserved: 1),
                Sending(("ab", 0.5, 1)).InSlots(4, reserved: 1))));

    [Fact]
    public void Of_two_old_windows_that_collide_by_now_only_one_stays() => Assert.Equal(
        ["LowerRates a:1.5 c:0", "ReleaseAirtime c>b:0"],
        Told(Written.Pair(
            Sketch.Of("ab cb", "ab cb"), Sending(("ab", 0, 0.5), ("cb", 0, 0.5)),
            Sending(("ab", 0.5, 0.75), ("cb", 0.75, 1))))[..2]);

    [Fact]
    public void A_frame_that_is_too_crowded_to_search_moves_in_one_round()
    {
        const int Leaves = 2500;
        var links = Enumerable.Range(0, Leaves).Select(leaf => $"{(char)('一' + leaf)}h").ToList();
        var pair = Written.Pair(Sketch.Of(string.Join(' ', links), string.Join(' ', links)), InTurn(0), InTurn(1));

        Assert.Equal(
            ["LowerRates", "ReleaseAirtime", "TakeAirtime", "RaiseRates"],
            Told(pair).Select(stage => stage.Split(' ')[0]));

        Plan InTurn(int first) => Sending([.. links.Select((link, leaf) =>
            (link, (leaf + first) % Leaves / (double)Leaves, ((leaf + first) % Leaves + 1.0) / Leaves))]);
    }

    /// <summary>A flow on each link, which fills its window.</summary>
    private static Plan Sending(params (string Link, double Start, double End)[] windows) => windows.Aggregate(
        Written.Plan(Problem.Plan, [.. windows.Select(one => (one.Link, 6 * (one.End - one.Start)))]),
        (plan, one) => plan.Sending(one.Link, one.Start, one.End));

    private static PlanPair Traded(int slots, int channel) => Written.Pair(
        Sketch.Of("ab cb", "ab cb").With(scenario => scenario.Channels = channel),
        Written.Plan(Problem.Plan, ("ab", 3), ("cb", 3))
            .Sending("ab", 0, 0.5).Sending("cb", 0.5, 1, channel).InSlots(slots),
        Written.Plan(Problem.Plan, ("ab", 3), ("cb", 3))
            .Sending("ab", 0.5, 1).Sending("cb", 0, 0.5, channel).InSlots(slots));

    /// <summary>Of a flow with one path, in stages that have been verified and played.</summary>
    private static double LeastRate(PlanPair pair, string flow)
    {
        var handover = pair.Stages();
        Assert.Empty(pair.Verify(handover).Violations);
        pair.Play(handover, new SeededRandom(0));
        return handover.Stages.SelectMany(stage => stage.Rates).Where(one => one.Flow == flow).Min(one => one.RateMbps);
    }
}
