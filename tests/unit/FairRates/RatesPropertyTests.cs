using Mesh.Formats;
using Mesh.Model;
using Mesh.Optimization;
using Mesh.SolverDual.Rates;
using Mesh.V1;

namespace Mesh.UnitTests.FairRates;

public class RatesPropertyTests
{
    private static readonly SolveSettings Tight = new() { Gap = 1e-7 };

    [Theory]
    [InlineData("newton", 1500)]
    [InlineData("gradient", 400)]
    public void Rates_and_bound_close_in_on_the_optimum_of_another_solver(string method, int seeds) =>
        Assert.All(Enumerable.Range(0, seeds), seed =>
        {
            var scenario = RandomScenario.Make(seed);
            if (method == "gradient"
                && (scenario.Fairness.MaxMin || Network.From(scenario).Flows.Any(f => f.Alpha == 0)))
            {
                return;
            }

            var settings = Tight with { MaxUtilization = seed % 3 == 0 ? 0.8 : 1 };
            var routes = Solved.By(new NewtonMethod(), RandomScenario.Make(seed).With(DropMinimums));
            var optimum = new RatesOptimum(scenario, routes, settings.MaxUtilization);

            var plan = Solved.By(RatesTests.Method(method), scenario, settings);

            optimum.AssertLeastAirtime();
            if (optimum.Bracket() is not var (low, high))
            {
                Assert.Equal(PlanStatus.Infeasible, plan.Status);
                Assert.NotEmpty(plan.Infeasibility.Links);
                return;
            }

            // Where minimums fill a budget exactly, a starved flow takes the true optimum to minus infinity.
            if (plan.Warnings.Any(warning => warning.Contains("next to nothing", StringComparison.Ordinal)))
            {
                Assert.InRange(plan.Flows.Where(flow => !flow.HasReason).Min(flow => flow.RateMbps), 0, 1e-6);
                return;
            }

            var slack = 1e-6 * (1 + Math.Abs(high));
            Assert.True(plan.Objective <= high + slack, $"plan {plan.Objective} beats the optimum {high}");
            Assert.True(plan.Bound >= low - slack, $"bound {plan.Bound} is refuted by {low}");
            Assert.True(plan.Status == PlanStatus.Optimal, $"gap {plan.Gap}: {plan.Objective} of {high}");
            if (scenario.Fairness.MaxMin)
                optimum.AssertMaxMin(plan);
        });

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(12)]
    public void A_backhaul_is_proven_at_any_alpha(double alpha)
    {
        var scenario = Backhaul().With(town => town.Fairness = new() { Alpha = alpha });

        Assert.Equal(PlanStatus.Optimal, Solved.By(new NewtonMethod(), scenario, Tight).Status);
    }

    [Fact]
    public void Max_min_on_a_backhaul_meets_its_definition()
    {
        var scenario = Backhaul().With(town => town.Fairness = new() { MaxMin = true });

        var plan = Solved.By(new NewtonMethod(), scenario, Tight);

        new RatesOptimum(scenario, plan).AssertMaxMin(plan);
        Assert.True(plan.Statistics["levels"] > 1);
    }

    [Fact]
    public void Every_round_of_prices_lowers_the_dual_function() => Assert.All(Enumerable.Range(0, 300), seed =>
    {
        var network = Network.From(RandomScenario.Make(seed));
        var routes = FirstRoutes.OfLeastAirtime(network, SolveControl.Unlimited).Paths;
        var sharing = new Sharing(network, Solved.ReachOf(network), routes, 1, SolveControl.Unlimited);
        var utilities = Array.ConvertAll(
            new RateLimits(sharing).Utilities, utility => utility with { Alpha = Math.Max(utility.Alpha, 0.1) });
        var rounds =
            new PriceRounds(sharing, utilities, [.. sharing.Sizes.Select((_, budget) => seed * budget % 7 * 3.0)]);
        for (var round = 0; round < 100; round++)
        {
            var before = Dual();
            rounds.Advance();
            Assert.True(Dual() <= before + 1e-12 * (100 + Math.Abs(before)), $"round {round}: {before}, then {Dual()}");
        }

        double Dual() =>
            utilities.Zip(rounds.Rates, (utility, x) => utility.ValueAt(x)).Sum()
            + sharing.Spent(rounds.Rates).Select((spent, row) => rounds.Prices[row] * (sharing.Sizes[row] - spent))
                .Sum();
    });

    [Theory]
    [InlineData("newton")]
    [InlineData("gradient")]
    public void Earlier_prices_give_the_same_rates_in_fewer_rounds(string name)
    {
        var (method, scenario) = (RatesTests.Method(name), Backhaul());
        var before = Network.From(scenario);
        var first = method.Solve(before, Solved.ReachOf(before), Tight, SolveControl.Unlimited);
        scenario.Nodes.Insert(0, new Node { Id = "newcomer", Gateway = true });
        scenario.Links[first.Paths[0][0].Links[0].Value].CapacityMbps *= 0.99;
        var now = Network.From(scenario);

        var cold = method.Solve(now, Solved.ReachOf(now), Tight, SolveControl.Unlimited);
        var warm =
            method.Solve(now, Solved.ReachOf(now), Tight, SolveControl.Unlimited, WarmStart.Of(first, before, now));

        Solved.Close(RatesOf(cold), RatesOf(warm), 3e-3);
        Assert.InRange(warm.Gap!.Value, 0, Tight.Gap);
        Assert.InRange(warm.Statistics["rounds"], 0, cold.Statistics["rounds"] - 1);

        static double[] RatesOf(Solution solution) => [.. solution.Paths.Select(paths => paths.Sum(path => path.Rate))];
    }

    private static Scenario Backhaul() =>
        ScenarioGenerator.Generate(new() { Shape = Shape.Backhaul, Nodes = 80, Seed = 4 });

    private static void DropMinimums(Scenario scenario)
    {
        foreach (var flow in scenario.Flows)
            flow.MinRateMbps = 0;
    }
}
