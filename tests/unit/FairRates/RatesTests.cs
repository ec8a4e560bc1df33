using System.Text;
using Mesh.Formats;
using Mesh.Interference;
using Mesh.Model;
using Mesh.SolverDual.Rates;
using Mesh.V1;

namespace Mesh.UnitTests.FairRates;

public class RatesTests
{
    private static readonly SolveSettings Tight = new() { Gap = 1e-9 };

    public static TheoryData<string> Methods => ["newton", "gradient"];

    [Theory, MemberData(nameof(Methods))]
    public void On_the_aggregate_tandem_the_two_nearest_flows_gain(string method)
    {
        // Only the air at d and e binds. The flows cross 3, 3, 3, 2 and 1 of the links heard there, and each gets a
        // fifth.
        var plan = Solve(method, Sketch.Of("ab ba bc cb cd dc de ed ef", "af bf cf df ef", capacity: 2));

        Solved.Close([2 / 15.0, 2 / 15.0, 2 / 15.0, 2 / 10.0, 2 / 5.0], plan.Rates());
        Solved.Close(5, plan.Nodes.Sum(node => node.AirPrices.Sum()), 1e-3);
    }

    [Theory, MemberData(nameof(Methods))]
    public void Flows_on_one_link_share_it_as_weight_to_the_power_of_one_over_alpha(string method) =>
        Assert.All([0.5, 1, 2, 5], alpha =>
        {
            var plan = Solve(method, TwoOnOneLink().With(scenario =>
                (scenario.Fairness, scenario.Flows[1].Weight) = (new() { Alpha = alpha }, 3)));

            var slow = 6 / (1 + Math.Pow(3, 1 / alpha));
            Solved.Close([slow, 6 - slow], plan.Rates());
            Solved.Close(Math.Pow(slow, -alpha), plan.Links[0].Price, 1e-3);
        });

    [Theory, MemberData(nameof(Methods))]
    public void A_relay_on_two_channels_is_held_back_by_its_one_radio(string method)
    {
        var scenario = Sketch.Of("ab bc", "ac").With(relay => (relay.Channels, relay.Links[1].Channel) = (2, 2));

        var plan = Solve(method, scenario);
        scenario.Nodes[1].Radios = 2;

        Solved.Close([3], plan.Rates());
        Assert.Equal("b", Assert.Single(plan.Nodes).Id);
        Solved.Close(1, plan.Nodes[0].RadioPrice, 1e-3);
        Solved.Close([6], Solve(method, scenario).Rates());
    }

    [Theory, MemberData(nameof(Methods))]
    public void Minimums_that_do_not_fit_name_their_flows_and_links(string method)
    {
        var scenario = Sketch.Of("ab bc de", "ab ac bc de").With(asking =>
            (asking.Flows[0].MinRateMbps, asking.Flows[1].MinRateMbps, asking.Flows[3].MinRateMbps) = (4, 2, 6));

        var cause = Solve(method, scenario).Infeasibility;

        Assert.Equal(["ab", "ac"], cause.Flows);
        Assert.Equal(["a>b", "b>c"], cause.Links);
        Solved.Close(6 / 8.0, cause.AttainableShare);
    }

    [Theory]
    [InlineData(3, 3)]
    [InlineData(5.999, 0)]
    public void Minimums_that_fill_or_nearly_fill_a_link_are_met(double first, double second)
    {
        var plan = Solved.By(new NewtonMethod(), TwoOnOneLink().With(scenario =>
            (scenario.Flows[0].MinRateMbps, scenario.Flows[1].MinRateMbps) = (first, second)), new() { Gap = 1e-7 });

        Solved.Close([first, 6 - first], plan.Rates());
        Assert.Equal(PlanStatus.Optimal, plan.Status);
    }

    [Fact]
    public void A_flow_that_minimums_leave_nothing_is_named_and_spoils_no_other()
    {
        var plan = Solve("newton", Sketch.Of("ab bc cd", "ab ac bc bd").With(scenario =>
        {
            scenario.Fairness = new() { Alpha = 2 };
            (scenario.Links[0].Wired, scenario.Flows[0].MinRateMbps) = (true, 6);
        }));

        Assert.Contains("\"ac\"", Assert.Single(plan.Warnings));
        var twoHops = 6 / (2 + Math.Sqrt(2));
        Solved.Close([6 - 2 * twoHops, twoHops], plan.Rates()[2..]);
    }

    [Theory, MemberData(nameof(Methods))]
    public void Of_the_routes_that_a_flow_is_held_to_it_takes_the_one_of_least_airtime(string method)
    {
        var network = Network.From(Sketch.Of("ad ab bd bc cd", "ad")).WithRoutes(_ => [[1, 3, 4], [1, 2]]);

        var solution = Method(method).Solve(network, Solved.ReachOf(network), Tight, SolveControl.Unlimited);

        Assert.Equal([1, 2], Assert.Single(solution.Paths[0]).Numbers());
    }

    [Fact]
    public void Gradient_refuses_goals_under_which_a_price_decides_no_rate() =>
        Assert.All(new Fairness[] { new() { MaxMin = true }, new() { Alpha = 0 } }, fairness => Assert.Contains(
            "newton",
            Assert.Throws<InvalidInputException>(
                () => Solve("gradient", TwoOnOneLink().With(scenario => scenario.Fairness = fairness))).Message));

    [Theory, MemberData(nameof(Methods))]
    public void An_alpha_past_the_range_of_numbers_is_refused(string method) => Assert.Throws<InvalidInputException>(
        () => Solve(method, TwoOnOneLink().With(scenario => scenario.Fairness = new() { Alpha = 5000 })));

    [Fact]
    public void Statistics_survive_a_plan_file()
    {
        var plan = Solve("gradient", TwoOnOneLink());

        Assert.True(plan.Statistics["rounds"] > 0);
        Assert.Equal(plan, MessageJson.Parse<Plan>(Encoding.UTF8.GetBytes(MessageJson.Format(plan))));
    }

    [Theory]
    [InlineData("air", ViolationKind.Airtime)]
    [InlineData("radio", ViolationKind.Radios)]
    [InlineData("wire", ViolationKind.Load)]
    [InlineData("conflict", ViolationKind.Airtime)]
    public void The_verifier_rejects_rates_that_overspend(string budget, ViolationKind kind)
    {
        var scenario = budget switch
        {
            "air" => Sketch.Of("ab cd cb", "ab cd"),
            "radio" => Sketch.Of("ab bc", "ac").With(relay => (relay.Channels, relay.Links[1].Channel) = (2, 2)),
            "wire" => Sketch.Of("ab", "ab").With(wired => wired.Links[0].Wired = true),
            _ => Sketch.Of("ab cd", "ab cd").With(apart =>
                apart.Interference = new() { Conflicts = { new Conflict { First = "a>b", Second = "c>d" } } }),
        };
        var (network, plan) = (Network.From(scenario), Solve("newton", scenario));

        plan.Options.MaxUtilization = 0.999;

        Assert.Equal(kind, Assert.Single(PlanVerifier.Verify(network, Solved.ReachOf(network), plan).Violations).Kind);
    }

    internal static IMethod Method(string name) => name == "newton" ? new NewtonMethod() : new GradientMethod();

    private static Plan Solve(string method, Scenario scenario) => Solved.By(Method(method), scenario, Tight);

    private static Scenario TwoOnOneLink() =>
        Sketch.Of("ab", "ab ab").With(scenario => scenario.Flows[1].Id = "second");
}
