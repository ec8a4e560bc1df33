using Mesh.Hosting;
using Mesh.Interference;
using Mesh.Model;
using Mesh.SolverDual.Wifi;
using Mesh.V1;

namespace Mesh.UnitTests.Wifi;

public class WifiMendingTests
{
    private const double Seconds = 0.5;

    [Fact]
    public void A_plan_that_still_delivers_is_kept_and_tried()
    {
        var scenario = Air.Placed("ab bc ba", "ac", 0, 50, 100);
        var installed = Air.Plan(scenario, Seconds);
        scenario.Links.RemoveAt(2);

        var kept = Steady(scenario, installed, 0.1);

        Assert.Equal(new(), PlanComparison.Between(installed, kept));
        AssertDelivers(scenario, kept);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_plan_that_only_the_verifier_accepts_is_not_kept(bool gainsHiddenSender)
    {
        var scenario = Air.Placed("ab cd", "ab cd", 0, 50, 2000, 2050);
        scenario.Flows[0].MaxRateMbps = scenario.Flows[1].MaxRateMbps = 7;
        if (!gainsHiddenSender)
            (scenario.Nodes[1].Position.X, scenario.Nodes[2].Position.X, scenario.Nodes[3].Position.X) = (10, 20, 30);
        var installed = Air.Plan(scenario, Seconds);
        if (gainsHiddenSender)
            (scenario.Nodes[2].Position.X, scenario.Nodes[3].Position.X) = (100, 150);
        else
            scenario.Links[0].CapacityMbps = scenario.Links[1].CapacityMbps = 9;
        Assert.Empty(Violations(scenario, installed));
        Assert.Contains(Air.Replay(scenario, installed).Flows, flow => flow.RateMbps < 0.9 * flow.OfferedMbps);

        var mended = Steady(scenario, installed, 0.3);

        AssertDelivers(scenario, mended);
    }

    /// <summary>With links alone, the two hops of a flow share 0.9 of the air.</summary>
    [Fact]
    public void A_slower_link_is_held_to_the_model_and_flows_elsewhere_keep_their_rates()
    {
        var scenario = Sketch.Of("ab bc xy yz", "ac xz", 20);
        var installed = Air.Plan(scenario, Seconds);
        (scenario.Links[0].CapacityMbps, scenario.Links[2].CapacityMbps) = (19, 21);

        var mended = Steady(scenario, installed, 0.05);

        Solved.Close(0.9 / (1 / 19.0 + 1 / 20.0), mended.Flows[0].RateMbps, 1e-3);
        Assert.Equal(installed.Flows[1].RateMbps, mended.Flows[1].RateMbps);
    }

    [Fact]
    public void After_a_failure_links_keep_their_channels_and_other_flows_their_paths_and_rates()
    {
        var scenario = Sketch.Of("ab bd ac cd de ef fg gh hi ij", "ad ef gh ij", 20);
        scenario.Channels = 3;
        foreach (var node in scenario.Nodes)
            node.Radios = 2;
        var installed = Air.Plan(scenario, Seconds);

        // No solve would name the channels this way round as well.
        foreach (var link in installed.Links)
            link.Channel = link.Channel % 3 + 1;
        var failed = installed.Flows[0].Paths[0].Links[0];
        scenario.Links.Remove(scenario.Links.Single(link => $"{link.Source}>{link.Target}" == failed));

        var mended = Steady(scenario, installed, 0.1);

        var difference = PlanComparison.Between(installed, mended);
        Assert.Equal(["ad"], difference.ReroutedFlows);
        Assert.Equal(installed.Rates()[2..], mended.Rates()[2..]);
        Assert.All(
            mended.Links.Join(installed.Links, link => link.Id, link => link.Id, (now, old) => (now, old)),
            link => Assert.Equal(link.old.Channel, link.now.Channel));
        AssertDelivers(scenario, mended);
    }

    [Fact]
    public void A_new_flow_takes_its_share_from_its_neighbour_alone()
    {
        var scenario = Sketch.Of("ab bc cd de ef fg gh", "ab gh", 20);
        var installed = Air.Plan(scenario, Seconds);
        scenario.Flows.Add(new Flow { Id = "new", Sources = { "a" }, Destinations = { "b" } });
        scenario.Links[^1].CapacityMbps = 20.5;

        var mended = Steady(scenario, installed, 0.05);

        Solved.Close([9, 18, 9], mended.Rates(), 1e-3);
        Assert.Equal(installed.Flows[1].RateMbps, mended.Flows[1].RateMbps);
    }

    [Theory, InlineData(0, "a>c"), InlineData(10, "a>b b>c")]
    public void A_route_that_works_moves_only_if_that_is_worth_both_thresholds(double reroute, string route)
    {
        var scenario = Sketch.Of("ab bc", "ac", 20);
        var installed = Air.Plan(scenario, Seconds);
        scenario.Links.Add(new Link { Source = "a", Target = "c", CapacityMbps = 20 });

        var mended = Steady(scenario, installed, 0.05, reroute);

        Assert.Equal(route, string.Join(' ', mended.Flows[0].Paths[0].Links));
    }

    private static Plan Steady(Scenario scenario, Plan installed, double hold, double reroute = 0)
    {
        var (network, method) = (Network.From(scenario), new WifiMethod(new Air.StoppedClock()));
        var options = new EffectiveOptions(method.Name, TimeSpan.FromMinutes(1), new() { TimeLimitSeconds = Seconds });
        var seen = new InstalledPlan(installed, network);
        var (_, steady) = method.SolveNear(
            network, options.Settings, SolveControl.Unlimited,
            new(seen.Solution.Paths, seen.Channels(), hold, reroute));
        Assert.NotNull(steady);
        var plan = PlanWriter.Write(Problem.Wifi, network, steady, options, timeUp: false, []);
        Assert.Empty(Violations(scenario, plan));
        return plan;
    }

    private static Violation[] Violations(Scenario scenario, Plan plan)
    {
        var network = Network.From(scenario);
        return [.. PlanVerifier.Verify(network, Solved.ReachOf(network), plan).Violations];
    }

    private static void AssertDelivers(Scenario scenario, Plan plan) =>
        Assert.All(plan.Flows.Zip(Air.Replay(scenario, plan).Flows), flow =>
        {
            Assert.InRange(flow.Second.RateMbps / flow.First.RateMbps, 0.95, 1.01);
            Solved.Close(flow.Second.RateMbps, flow.First.PredictedMbps, 0.03);
        });
}
