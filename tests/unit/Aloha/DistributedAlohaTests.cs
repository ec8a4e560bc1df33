using Mesh.Model;
using Mesh.Numerics;
using Mesh.SolverDual.Aloha;
using Mesh.V1;

namespace Mesh.UnitTests;

public class DistributedAlohaTests
{
    [Fact]
    public void Six_nodes_with_two_commodities_end_within_two_percent_of_sca() =>
        AssertNearSca(Sketch.Of("ab ba ac ca bc cb bd db ce ec de ed df fd ef fe", "af bf fa ea"), 0.02);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(3, 2)]
    [InlineData(4, 2)]
    public void Fifteen_nodes_end_within_five_percent_of_sca(int seed, double alpha)
    {
        var random = new SeededRandom(seed);
        var scenario = new Scenario
        {
            Radio = new() { RangeMeters = 350, CapacityMbps = 1 },
            Fairness = new() { Alpha = alpha },
        };

        // One node in each cell of a grid, so that the network is connected.
        for (var node = 0; node < 15; node++)
        {
            var position =
                new Position { X = node % 5 * 180 + random.Next(130), Y = node / 5 * 180 + random.Next(130) };
            scenario.Nodes.Add(new Node { Id = $"{node}", Position = position });
        }

        foreach (var source in (int[])[0, 2, 6, 10])
            scenario.Flows.Add(new Flow { Id = $"f{source}", Sources = { $"{source}" }, Destinations = { "14" } });
        AssertNearSca(scenario, 0.05);
    }

    /// <summary>
    /// With p + q = 1 the rates are 6p² and 6q², and p / q is the weights' ratio to the 1 / (2α − 1).
    /// </summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(8)]
    public void Two_nodes_share_the_air_by_weight_and_alpha(double alpha)
    {
        var scenario = Sketch.Of("ab ba", "ab ba");
        (scenario.Fairness, scenario.Flows[0].Weight) = (new() { Alpha = alpha }, 3);
        var q = 1 / (1 + Math.Pow(3, 1 / (2 * alpha - 1)));
        Solved.Close([6 * (1 - q) * (1 - q), 6 * q * q], Solve(scenario).Rates(), 1e-3);
    }

    [Fact]
    public void A_flow_takes_the_best_of_its_sinks() => Solved.Close(
        [6], Solve(Sketch.Of("ab bc ad", "ac").With(s => s.Flows[0].Destinations.Add("d"))).Rates(), 1e-3);

    [Fact]
    public void A_flow_draws_on_all_its_sources() => Solved.Close([12], Solve(Sketch.Of("ac bc", "ac").With(s =>
    {
        s.Flows[0].Sources.Add("b");
        s.Links[0].Wired = s.Links[1].Wired = true;
    })).Rates(), 1e-3);

    [Fact]
    public void A_minimum_rate_is_met()
    {
        var rates = Solve(Sketch.Of("ab ba", "ab ba").With(s => s.Flows[0].MinRateMbps = 6 * 0.75 * 0.75)).Rates();
        Solved.Close([6 * 0.75 * 0.75, 6 * 0.25 * 0.25], rates, 0.01);
    }

    [Fact]
    public void A_maximum_rate_leaves_the_air_to_others()
    {
        var rates = Solve(Sketch.Of("ab ba", "ab ba").With(s => s.Flows[0].MaxRateMbps = 6 * 0.25 * 0.25)).Rates();
        Solved.Close([6 * 0.25 * 0.25, 6 * 0.75 * 0.75], rates, 1e-3);
    }

    [Fact]
    public void Minimum_rates_out_of_reach_end_undecided() => Assert.Throws<UndecidedException>(() =>
        Solve(Sketch.Of("ab ba", "ab ba").With(s => s.Flows[0].MinRateMbps = s.Flows[1].MinRateMbps = 2)));

    [Fact]
    public void Two_senders_each_ask_and_answer_once_a_round()
    {
        var network = Network.From(Sketch.Of("ab ba", "ab ba"));
        var statistics = new DistributedMethod()
            .Solve(network, Solved.ReachOf(network), new(), SolveControl.Unlimited).Statistics;
        Assert.True(statistics["rounds"] > 0);
        Assert.Equal(4 * statistics["rounds"], statistics["messages"]);
    }

    private static Plan Solve(Scenario scenario) => Solved.By(new DistributedMethod(), scenario);

    private static void AssertNearSca(Scenario scenario, double share)
    {
        var alpha = Network.From(scenario).Flows[0].Alpha;
        Solved.Close(FairRate(Solved.By(new ScaMethod(), scenario)), FairRate(Solve(scenario)), share);

        double FairRate(Plan plan) => alpha == 1
            ? Math.Exp(plan.Rates().Average(Math.Log))
            : Math.Pow(plan.Rates().Average(rate => Math.Pow(rate, 1 - alpha)), 1 / (1 - alpha));
    }
}
