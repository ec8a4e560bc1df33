using Mesh.Formats;
using Mesh.Model;
using Mesh.Scheduler.Planning;
using Mesh.V1;

namespace Mesh.UnitTests.Planning;

public class PlannerPropertyTests
{
    private static readonly SolveSettings Tight = new() { Gap = 1e-6 };

    public static TheoryData<int> Batches => [.. Enumerable.Range(0, 15)];

    [Theory]
    [MemberData(nameof(Batches))]
    public void Plan_and_bound_close_in_on_the_optimum_over_all_independent_sets(int batch) =>
        Assert.All(Enumerable.Range(100 * batch, 100), seed =>
        {
            var scenario = RandomScenario.Make(seed);
            var plan = Solved.By(new Planner(), scenario, Tight);
            if (PlanOptimum.Of(scenario) is not var (low, high))
            {
                Assert.Equal(PlanStatus.Infeasible, plan.Status);
                Assert.NotEmpty(plan.Infeasibility.Flows);
                Assert.NotEmpty(plan.Infeasibility.Links);
                return;
            }

            var slack = 1e-6 * (1 + Math.Abs(high));
            Assert.True(plan.Objective <= high + slack, $"plan {plan.Objective} beats the optimum {high}");
            Assert.True(plan.Bound >= low - slack, $"bound {plan.Bound} is refuted by {low}");
            Assert.True(
                plan.Status == PlanStatus.Optimal, $"gap {plan.Gap}: {plan.Objective} of {high} (bound {plan.Bound})");
        });

    [Fact]
    public void Renaming_and_reordering_change_no_rate() => Assert.All(Enumerable.Range(0, 60), seed =>
    {
        var scenario = RandomScenario.Proportional(seed);
        var renamed = Scenario.Parser.ParseJson(
            scenario.ToString().Replace("\"n", "\"station ").Replace("station odes", "nodes"));
        var (nodes, links) = (renamed.Nodes.Reverse().ToList(), renamed.Links.Reverse().ToList());
        renamed.Nodes.Clear();
        renamed.Links.Clear();
        renamed.MergeFrom(new Scenario { Nodes = { nodes }, Links = { links } });

        Solved.Close(
            Solved.By(new Planner(), scenario, Tight).Rates(), Solved.By(new Planner(), renamed, Tight).Rates(), 5e-3);
    });

    [Theory]
    [InlineData(1e-5)]
    [InlineData(1e6)]
    public void Scaling_every_capacity_scales_every_rate(double factor) => Assert.All(Enumerable.Range(0, 60), seed =>
    {
        var scenario = RandomScenario.Proportional(seed);
        var scaled = scenario.Clone();
        foreach (var link in scaled.Links)
        {
            link.CapacityMbps *= factor;
            for (var channel = 0; channel < link.ChannelCapacitiesMbps.Count; channel++)
                link.ChannelCapacitiesMbps[channel] *= factor;
        }

        double[] expected = [.. Solved.By(new Planner(), scenario, Tight).Rates().Select(rate => rate * factor)];
        Solved.Close(expected, Solved.By(new Planner(), scaled, Tight).Rates(), 5e-3);
    });

    [Theory]
    [InlineData(0, 1, 1)]
    [InlineData(0.5, 2, 1)]
    [InlineData(1, 3, 2)]
    [InlineData(2, 1, 1)]
    [InlineData(8, 1, 1)]
    [InlineData(double.PositiveInfinity, 1, 1)]
    public void A_backhaul_is_proven_and_only_ever_gets_better(double alpha, int channels, int radios)
    {
        var scenario = ScenarioGenerator.Generate(new() { Shape = Shape.Backhaul, Nodes = 80, Seed = 4 });
        scenario.Fairness = double.IsFinite(alpha) ? new() { Alpha = alpha } : new() { MaxMin = true };
        scenario.Channels = channels;
        foreach (var node in scenario.Nodes)
            node.Radios = radios;
        var reports = new List<SolveProgress>();

        var plan = Solved.By(new Planner(), scenario, new() { Gap = 0.05 }, reports.Add);

        Assert.Equal(PlanStatus.Optimal, plan.Status);
        Assert.Equal(reports.OrderBy(report => report.Objective), reports);
        Assert.All(reports, report => Assert.True(report.Bound >= plan.Objective));
    }
}
