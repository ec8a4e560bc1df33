using System.Text.RegularExpressions;
using Mesh.Formats;
using Mesh.Model;
using Mesh.Scheduler.Planning;
using Mesh.V1;

namespace Mesh.UnitTests.Planning;

public partial class InstallableTests
{
    [Theory]
    [InlineData(0, true, 1)]
    [InlineData(12, false, 1)]
    [InlineData(40, true, 0.7)]
    [InlineData(1000, false, 1)]
    public void Plans_keep_to_the_options_and_the_bound_stays_above_the_free_optimum(
        int slots, bool onePath, double use) =>
        Assert.All(Enumerable.Range(0, 150), seed =>
        {
            var scenario = RandomScenario.Make(seed, minimumRates: false);
            var settings = new SolveSettings { FrameSlots = slots, SinglePath = onePath, MaxUtilization = use };

            var plan = Solved.By(new Planner(), scenario, settings);

            if (use == 1 && PlanOptimum.Of(scenario) is var (low, high))
            {
                Assert.True(plan.Bound >= low - 1e-6 * (1 + Math.Abs(low)));
                Assert.True(plan.Objective <= high + 1e-6 * (1 + Math.Abs(high)));
            }
        });

    [Fact]
    public void Headroom_scales_every_rate() =>
        Solved.Close([0.8 * 3, 0.8 * 1.5],
            Solved.By(new Planner(), Sketch.Of("ab bc", "ab ac"), new() { MaxUtilization = 0.8 }).Rates());

    [Fact]
    public void Rates_are_those_that_whole_slots_carry() =>
        // Of three slots, b>c needs one, which carries 2 Mbit/s; the two flows share the 4 of a>b.
        Solved.Close(
            [2, 2], Solved.By(new Planner(), Sketch.Of("ab bc", "ab ac"), new() { FrameSlots = 3 }).Rates(), 1e-3);

    [Fact]
    public void One_path_takes_the_faster_of_two_wires()
    {
        var scenario = Sketch.Of("ab ab", "ab");
        (scenario.Links[1].Id, scenario.Links[1].CapacityMbps) = ("fast", 9);
        scenario.Links[0].Wired = scenario.Links[1].Wired = true;

        var plan = Solved.By(new Planner(), scenario, new() { SinglePath = true });

        Solved.Close(9, plan.Flows[0].RateMbps);
        Assert.Equal(PlanStatus.Feasible, plan.Status);
        Solved.Close(Math.Log(6 + 9), plan.Bound);
    }

    [Fact]
    public void A_small_flow_gives_way_to_one_that_needs_the_wide_path()
    {
        var scenario = Sketch.Of("ab ac cb", "ab", capacity: 4);
        foreach (var link in scenario.Links)
            link.Wired = true;
        (scenario.Links[0].CapacityMbps, scenario.Flows[0].MinRateMbps) = (10, 3);
        scenario.Flows.Add(new Flow { Id = "large", Sources = { "a" }, Destinations = { "b" }, MinRateMbps = 9 });

        Solved.Close([4, 10], Solved.By(new Planner(), scenario, new() { SinglePath = true }).Rates());
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(3, 0)]
    [InlineData(3, 4)]
    public void Few_slots_take_one_slow_hop_over_two_fast_ones(int slots, double minimum)
    {
        var scenario = Sketch.Of("ab bc ac", "ac", capacity: 10);
        (scenario.Links[2].CapacityMbps, scenario.Flows[0].MinRateMbps) = (4.5, minimum);

        var rate = Solved.By(new Planner(), scenario, new() { FrameSlots = slots }).Flows[0].RateMbps;

        Assert.InRange(rate, 4.5 - 1e-6, 5);
    }

    [Theory]
    [InlineData("ab bc cd de")]
    [InlineData("de bc ab cd")]
    [InlineData("cd ab de bc")]
    public void Hops_that_all_conflict_follow_each_other_round_the_frame(string links)
    {
        var scenario = Sketch.Of(links, "ae");
        scenario.Interference = new() { Model = InterferenceModel.Range, RangeMeters = 10 };
        foreach (var node in scenario.Nodes)
            node.Position = new();

        var plan = Solved.By(new Planner(), scenario, new() { FrameSlots = 4 });

        var slots = plan.Flows[0].Paths[0].Links.Select(id =>
            4 * plan.Links.Single(link => link.Id == id).Windows.Single().Start).ToList();
        Assert.Equal(slots.Select((_, hop) => (slots[0] + hop) % 4), slots);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    public void Too_few_slots_are_refused_with_a_number_that_works(double minimum) =>
        Assert.All(Enumerable.Range(0, 5), seed =>
    {
        var scenario =
            ScenarioGenerator.Generate(new() { Shape = Shape.Backhaul, Nodes = 40, Flows = 12, Seed = seed });
        scenario.Flows[0].MinRateMbps = minimum;

        var refusal =
            Assert.Throws<InvalidInputException>(() => Solved.By(new Planner(), scenario, new() { FrameSlots = 2 }));

        var slots = int.Parse(SlotsThatWork().Match(refusal.Message).Value, null);
        Assert.All(Solved.By(new Planner(), scenario, new() { FrameSlots = slots, Gap = 0.2 }).Rates(), rate =>
            Assert.True(rate > 0));
    });

    [Fact]
    public void Flows_that_are_held_to_routes_take_no_other()
    {
        var network = Network.From(Sketch.Of("ab bc ac", "ac")).WithRoutes(_ => [[0, 1]]);

        var solution = new Planner().Solve(network, Solved.ReachOf(network), new(), SolveControl.Unlimited);

        Assert.Equal([0, 1], solution.Paths[0].Single().Numbers());
        Solved.Close(3, solution.Paths[0][0].Rate);
    }

    [GeneratedRegex(@"\d+(?= slots do)")]
    private static partial Regex SlotsThatWork();
}
