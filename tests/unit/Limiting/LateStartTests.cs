using Mesh.Formats;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.UnitTests.Limiting;

/// <summary>What is still done, and what is said, when time is up from the start.</summary>
public class LateStartTests
{
    private const int Side = 64;

    /// <summary>Its exact searches take a little more than their overtime.</summary>
    private static readonly Scenario ManyPairs = Methods.Generate(Shape.Grid, Side * Side, flows: 1200);

    public static TheoryData<string> All => [.. Methods.Names];

    [Theory, MemberData(nameof(All))]
    public void A_small_network_gets_a_valid_plan_and_loses_no_step(string method)
    {
        var plan = Methods.Late(method, Methods.Fading(Methods.Generate(Shape.Grid, 16, flows: 3)));

        Assert.True(plan.Rates().Sum() > 0);
        Assert.DoesNotContain(plan.Warnings, warning => warning.Contains("route") || warning.Contains("sought"));
    }

    [Fact]
    public void Overtime_counts_only_work_after_the_time_limit()
    {
        var (early, late) = (new Overtime(SolveControl.Unlimited, 10), new Overtime(Methods.TimeUp, 10));
        early.Spend(11);
        late.Spend(10);
        Assert.False(early.IsSpent || late.IsSpent);

        late.Spend(1);
        Assert.True(late.IsSpent);
    }

    [Fact]
    public void Routes_that_are_found_in_haste_keep_their_stretch_and_are_named()
    {
        var network = Network.From(ManyPairs);

        var routes = FirstRoutes.OfFewestHops(network, Methods.TimeUp);

        Assert.Contains("Time ran out", Assert.Single(routes.Warnings));
        Assert.All(network.Flows.Zip(routes.Paths), flow =>
        {
            var (from, to) = (Math.DivRem(flow.First.Sources[0], Side), Math.DivRem(flow.First.Destinations[0], Side));
            var blocks = Math.Abs(from.Quotient - to.Quotient) + Math.Abs(from.Remainder - to.Remainder);
            Assert.InRange(flow.Second.Length, blocks, routes.Stretch * blocks);
        });
    }

    [Theory]
    [InlineData("clique-layout"), InlineData("newton"), InlineData("descent"), InlineData("sca")]
    [InlineData("search-and-tune")]
    public void A_plan_on_such_routes_is_valid_and_says_so(string method)
    {
        var plan = Methods.Late(method, ManyPairs);

        Assert.Contains(plan.Warnings, warning => warning.Contains("before the shortest route was found"));
        Assert.False(plan is { Problem: Problem.Plan, HasBound: true });
    }

    [Theory, InlineData("clique-layout"), InlineData("newton")]
    public void Minimum_rates_on_such_routes_are_met_or_refuted_by_some_of_the_flows(string method)
    {
        var (modest, greedy) = (Methods.Late(method, Asking(1e-4)), Methods.Late(method, Asking(1000)));

        Assert.Contains(modest.Warnings, warning => warning.Contains("before the shortest route was found"));
        Assert.All(modest.Rates(), rate => Assert.True(rate >= 1e-4));
        Assert.Equal(PlanStatus.Infeasible, greedy.Status);

        static Scenario Asking(double mbps) =>
            ManyPairs.Clone().With(scenario => scenario.Flows.ToList().ForEach(flow => flow.MinRateMbps = mbps));
    }

    [Fact]
    public void Flows_that_return_to_a_full_schedule_get_about_their_share()
    {
        var whole = Network.From(Methods.Generate(Shape.Line, 400));
        var (cut, reach) = (whole.Serving(Enumerable.Range(0, 10)), Solved.ReachOf(whole));
        var planner = new Scheduler.Planning.Planner();
        var before = planner.Solve(cut, reach, new(), SolveControl.Unlimited);

        var after = planner.Solve(whole, reach, new(), Methods.TimeUp, WarmStart.Of(before, cut, whole));

        // Three links in a row share the air, and the first three carry nearly every flow.
        var share = whole.Links[0].Capacity / 3 / whole.Flows.Length;
        Assert.All(after.Paths, paths => Assert.True(paths.Sum(path => path.Rate) > share / 2));
    }

    [Fact]
    public void Multipath_names_the_flows_for_which_it_sought_no_path()
    {
        var plan = Methods.Late("global", Methods.Fading(Methods.Generate(Shape.Grid, Side * Side))
            .With(scenario =>
            {
                // No search can end early: the one way to the corner is taken by the first flow.
                scenario.Flows.Clear();
                scenario.Flows.Add(Enumerable.Range(0, 1000).Select(flow =>
                    new Flow { Id = $"{flow}", Sources = { $"{Side * Side - 1}" }, Destinations = { "0" } }));
                scenario.Nodes[1].NoRelay = true;
            }));

        Assert.Equal("Time ran out before a path was sought.", plan.Flows[^1].Reason);
        Assert.Contains(plan.Warnings, warning => warning.StartsWith("Time ran out", StringComparison.Ordinal));
    }

    [Fact]
    public void The_finest_frame_loses_no_more_than_a_slot_at_each_border()
    {
        var backhaul = Methods.Generate(Shape.Backhaul, 100);

        var (free, slotted) = (
            Methods.Late("clique-layout", backhaul),
            Methods.Late("clique-layout", backhaul, settings: new() { FrameSlots = 100_000 }));

        Assert.All(free.Rates().Zip(slotted.Rates()), rate => Assert.True(rate.Second > 0.98 * rate.First));
    }

    [Theory, InlineData("sca"), InlineData("distributed")]
    public void An_undecided_solve_says_whether_time_ran_out(string method)
    {
        // Each could send 6 alone, but at most 1.5 beside the other.
        var scenario = Sketch.Of("ab ba", "ab ba");
        foreach (var flow in scenario.Flows)
            flow.MinRateMbps = 2;

        var late = Assert.Throws<UndecidedException>(() => Methods.Late(method, scenario));
        var early = Assert.Throws<UndecidedException>(
            () => Methods.Late(method, scenario, control: SolveControl.Unlimited));

        Assert.Contains("Time ran out", late.Message);
        Assert.Contains("before its time limit", early.Message);
    }

    [Fact]
    public void Ordering_a_matrix_stops_when_told()
    {
        int[] rows = [.. Enumerable.Range(0, 99)], columns = [.. Enumerable.Range(1, 99)];
        var asked = 0;

        Assert.Null(SparseCholesky.Analyse(100, 100, rows, columns, () => ++asked >= 10));
        Assert.Equal(10, asked);
    }
}
