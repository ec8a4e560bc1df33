using Mesh.Model;
using Mesh.Scheduler.Planning;
using Mesh.V1;

namespace Mesh.UnitTests.Planning;

public class PlannerTests
{
    private static Plan Solve(Scenario scenario, double gap = 1e-7) =>
        Solved.By(new Planner(), scenario, new() { Gap = gap });

    [Theory]
    [InlineData(0.25)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(30)]
    public void A_two_hop_flow_gets_the_alpha_th_root_of_a_half_of_a_one_hop_flow(double alpha)
    {
        // One frame of 6 Mbit/s: x + 2y = 6, with marginal utilities in the ratio 1 : 2.
        var ratio = Math.Pow(0.5, 1 / alpha);
        var plan = Solve(Sketch.Of("ab bc", "ab ac").With(scenario => scenario.Fairness = new() { Alpha = alpha }));
        Solved.Close([6 / (1 + 2 * ratio), 6 * ratio / (1 + 2 * ratio)], plan.Rates(), 1e-3);
    }

    [Fact]
    public void An_odd_cycle_is_proven_although_its_cliques_allow_more()
    {
        var plan = Solve(Sketch.Of("ab bc cd de ea", "ab bc cd de ea")
            .With(scenario => scenario.Interference = new() { Model = InterferenceModel.NodeExclusive }));
        Assert.Equal(PlanStatus.Optimal, plan.Status);
        Solved.Close(5 * Math.Log(6 * 2 / 5.0), plan.Bound);
    }

    [Theory]
    [InlineData(0.01, double.PositiveInfinity)]
    [InlineData(1e-7, double.PositiveInfinity)]
    [InlineData(0.01, 40)]
    public void Capacity_that_the_slowest_flow_cannot_use_goes_to_the_others(double gap, double alpha)
    {
        var scenario = Sketch.Of("ab bc", "ab ac", capacity: 100);
        scenario.Links[1].CapacityMbps = 1;
        scenario.Links[1].Wired = true;
        scenario.Fairness = double.IsFinite(alpha) ? new() { Alpha = alpha } : new() { MaxMin = true };
        Solved.Close([99, 1], Solve(scenario, gap).Rates(), 0.02);
    }

    [Fact]
    public void Minimum_rates_beyond_a_link_name_the_link_and_the_flows()
    {
        var scenario = Sketch.Of("ab bc xy", "ab ac xy", capacity: 10);
        scenario.Links[1].Wired = true;
        scenario.Links[1].CapacityMbps = 100;
        foreach (var flow in scenario.Flows)
            flow.MinRateMbps = 6;

        var plan = Solve(scenario);

        Assert.Equal(PlanStatus.Infeasible, plan.Status);
        Assert.Equal(["a>b"], plan.Infeasibility.Links);
        Assert.Equal(["ab", "ac"], plan.Infeasibility.Flows);
        Solved.Close(10 / 12.0, plan.Infeasibility.AttainableShare);
    }

    [Fact]
    public void Minimum_rates_that_just_fit_are_met()
    {
        var scenario = Sketch.Of("ab bc", "ab ac");
        scenario.Flows[0].MinRateMbps = 1;
        scenario.Flows[1].MinRateMbps = 2.5;
        Solved.Close([1, 2.5], Solve(scenario).Rates(), 1e-6);
    }

    [Fact]
    public void A_flow_that_a_minimum_rate_starves_is_named()
    {
        var plan = Solve(Sketch.Of("ab bc", "ab ac").With(scenario => scenario.Flows[1].MinRateMbps = 3), gap: 0.01);
        Assert.Contains("\"ab\"", Assert.Single(plan.Warnings));
    }

    [Fact]
    public void A_gateway_cuts_the_islands_behind_its_wires_apart()
    {
        var scenario = Sketch.Of("ga ag ab ba gx xg xy yx", "ga gb gx gy");
        foreach (var link in scenario.Links)
            link.Wired = link.Source == "g" || link.Target == "g";
        var network = Network.From(scenario);

        var parts = Part.Of(network, Solved.ReachOf(network));

        Assert.Equal([[0, 1], [2, 3]], parts.Select(part => part.NetworkFlows.Select(flow => flow.Value).ToArray()));
    }

    [Fact]
    public void A_utility_past_the_range_of_numbers_is_refused_with_a_remedy()
    {
        var scenario =
            Sketch.Of("ab", "ab", capacity: 0.001).With(scenario => scenario.Fairness = new() { Alpha = 500 });
        Assert.Contains("maxMin", Assert.Throws<InvalidInputException>(() => Solve(scenario)).Message);
    }
}
