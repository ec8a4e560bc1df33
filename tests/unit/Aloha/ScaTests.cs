using Mesh.Formats;
using Mesh.Interference;
using Mesh.Model;
using Mesh.SolverDual.Aloha;
using Mesh.V1;

namespace Mesh.UnitTests;

public sealed class ScaTests
{
    private static readonly ScaMethod Sca = new();

    [Theory, InlineData(1), InlineData(2), InlineData(8)]
    public void Three_senders_to_one_receiver_each_try_a_third_of_the_slots(double alpha)
    {
        var plan = Solved.By(Sca, Sketch.Of("ad bd cd", "ad bd cd").With(s => s.Fairness = new() { Alpha = alpha }));

        Assert.All(plan.Links, link => Solved.Close(1.0 / 3, link.AccessProbability));
        Assert.All(plan.Rates(), rate => Solved.Close(6 * 4.0 / 27, rate));
        Assert.False(plan.HasBound);
    }

    [Fact]
    public void Two_nodes_share_the_slots_by_weight() => Solved.Close(
        [6 * 0.75 * 0.75, 6 * 0.25 * 0.25], Solved.By(Sca, BothWays().With(s => s.Flows[0].Weight = 3)).Rates());

    // Two nodes can have any rates with √x + √y = √capacity.
    [Theory, InlineData(4, 100, 4), InlineData(0, 0.5, 0.5), InlineData(2, 2, 2), InlineData(5.9, 100, 5.9)]
    public void A_limit_on_one_flow_leaves_the_rest_to_the_other(double least, double most, double rate)
    {
        var scenario = BothWays().With(s => (s.Flows[0].MinRateMbps, s.Flows[0].MaxRateMbps) = (least, most));

        Solved.Close([rate, Math.Pow(Math.Sqrt(6) - Math.Sqrt(rate), 2)], Solved.By(Sca, scenario).Rates());
    }

    [Fact]
    public void A_flow_with_its_own_alpha_gets_what_a_fine_search_finds()
    {
        var best = Enumerable.Range(1, 99_999).Select(step => step / 1e5)
            .Max(p => Math.Log(6 * p * p) - 1 / (6 * (1 - p) * (1 - p)));

        Solved.Close(best, Solved.By(Sca, BothWays().With(s => s.Flows[1].Alpha = 2)).Objective);
    }

    [Fact]
    public void A_flow_fills_a_wire_and_a_radio_link_to_two_sinks()
    {
        var scenario = Sketch.Of("ab ac", "ab").With(s => s.Flows[0].Destinations.Add("c"));
        scenario.Links[0].Wired = true;

        Solved.Close([12], Solved.By(Sca, scenario).Rates());
    }

    [Fact]
    public void Minimum_rates_are_called_infeasible_only_with_a_proof()
    {
        var plan = Solved.By(Sca, BothWays().With(s => s.Flows[0].MinRateMbps = 8));

        Solved.Close(0.75, plan.Infeasibility.AttainableShare);
        Assert.Throws<UndecidedException>(
            () => Solved.By(Sca, BothWays().With(s => s.Flows[0].MinRateMbps = s.Flows[1].MinRateMbps = 2)));
    }

    [Fact]
    public void What_aloha_cannot_solve_is_refused_by_name()
    {
        var scenario = BothWays().With(s => (s.Channels, s.Fairness) = (2, new() { Alpha = 0.5 }));

        Assert.Equal(["channels", "fairness.alpha"], Refused(scenario));
        Assert.Equal(["fairness.maxMin"], Refused(BothWays().With(s => s.Fairness = new() { MaxMin = true })));

        static IEnumerable<string> Refused(Scenario scenario) =>
            Assert.Throws<InvalidInputException>(() => Solved.By(Sca, scenario)).Faults.Select(fault => fault.Field);
    }

    [Fact]
    public void The_contention_graph_promises_halves_and_delivers_quarters()
    {
        var plan = Solved.By(new ContentionGraphMethod(), BothWays());

        Solved.Close(6, plan.Statistics["promisedMbps"], 1e-4);
        Solved.Close([1.5, 1.5], plan.Rates());
    }

    [Theory, InlineData(1), InlineData(2)]
    public void Utility_never_falls_from_round_to_round(int seed)
    {
        var scenario = ScenarioGenerator.Generate(new() { Shape = Shape.Random, Nodes = 30, Flows = 8, Seed = seed });
        var network = Network.From(scenario);
        var problem = new AlohaProblem(network, Solved.ReachOf(network));
        var start = Starts.Random(problem, new(seed), SolveControl.Unlimited)!;
        var ascent = new Ascent(problem, start, SolveControl.Unlimited);
        List<double> utilities = [ascent.Best.Utility];

        ascent.Climb(Ascent.Fine, each => utilities.Add(each.Best.Utility));

        Assert.True(utilities[^1] > utilities[0]);
        Assert.Equal(utilities.Order(), utilities);
        Assert.InRange(ascent.Residual(anyPath: true), 0, 1e-4);
    }

    [Fact]
    public void Any_scenario_gets_a_stationary_plan_that_is_no_worse_than_the_baselines() =>
        Assert.All(Enumerable.Range(0, 200), seed =>
        {
            var scenario = RandomScenario.Make(seed, minimumRates: false);
            if (scenario.Channels > 1 || scenario.Fairness.MaxMin)
                return;
            scenario.Fairness.Alpha = Math.Max(1, scenario.Fairness.Alpha);
            foreach (var flow in scenario.Flows.Where(flow => flow.Alpha < 1))
                flow.ClearAlpha();

            var (plan, onFixed) = (Solved.By(Sca, scenario), Solved.By(new FixedRoutesMethod(), scenario));

            Assert.True(plan.Objective >= onFixed.Objective);
            Assert.InRange(Solved.By(new ContentionGraphMethod(), scenario).Objective, -1e300, plan.Objective + 1e-4);
            Assert.InRange(onFixed.Statistics.GetValueOrDefault("kktResidual"), 0, 1e-5);
            Assert.InRange(plan.Statistics.GetValueOrDefault("kktResidual"), 0, 1e-3);
        });

    [Fact]
    public void Given_routes_are_kept_even_when_an_earlier_answer_had_better()
    {
        var free = Network.From(Sketch.Of("ab bc ac", "ac"));
        var (given, reach) = (free.WithRoutes(_ => [[0, 1]]), Solved.ReachOf(free));
        var warmStart = WarmStart.Of(Sca.Solve(free, reach, new(), SolveControl.Unlimited), free, given);

        var solution = Sca.Solve(given, reach, new(), SolveControl.Unlimited, warmStart);

        Assert.Equal([0, 1], Assert.Single(solution.Paths[0]).Numbers());
    }

    [Fact]
    public void With_no_time_left_the_earlier_routes_are_the_answer()
    {
        var network = Network.From(Sketch.Of("ab bc ac", "ac").With(s => s.Links[2].CapacityMbps = 0.1));
        var reach = Solved.ReachOf(network);
        var warmStart = WarmStart.Of(Sca.Solve(network, reach, new(), SolveControl.Unlimited), network, network);

        var solution = Sca.Solve(network, reach, new(), new(_ => { }, new(canceled: true), default), warmStart);

        Assert.Equal([0, 1], solution.Paths[0].MaxBy(path => path.Rate)!.Numbers());
    }

    [Theory]
    [InlineData(0.4, ViolationKind.Load, "a>b")]
    [InlineData(0.6, ViolationKind.Load, "b>a")]
    [InlineData(1.5, ViolationKind.Probability, "a>b")]
    public void A_spoiled_access_probability_is_caught(double access, ViolationKind kind, string link)
    {
        var (network, plan) = (Network.From(BothWays()), Solved.By(Sca, BothWays()));
        plan.Links[0].AccessProbability = access;

        Assert.Contains(
            PlanVerifier.Verify(network, Solved.ReachOf(network), plan).Violations,
            violation => violation.Kind == kind && violation.Links.Contains(link));
    }

    [Fact]
    public void A_node_that_sends_more_than_always_is_caught()
    {
        var scenario = Sketch.Of("ab ac", "ab ac");
        var (network, plan) = (Network.From(scenario), Solved.By(Sca, scenario));
        plan.Links[0].AccessProbability = 0.6;

        Assert.Equal(["a"], Assert.Single(PlanVerifier.Verify(network, Solved.ReachOf(network), plan).Violations).Nodes);
    }

    private static Scenario BothWays() => Sketch.Of("ab ba", "ab ba");
}
