using Mesh.Formats;
using Mesh.Interference;
using Mesh.Model;
using Mesh.SolverMilp;
using Mesh.V1;

namespace Mesh.UnitTests;

public sealed class RoutesMethodTests
{
    private static readonly IMethod[] Rivals =
        [new DecompositionMethod(), new LeastAirtimeMethod(), new FewestHopsMethod()];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 6)];

    [Fact]
    public void Every_objective_is_the_busy_time_of_the_definition()
    {
        for (var seed = 0; seed < 150; seed++)
        {
            var scenario = RandomScenario.Make(seed);
            foreach (var (index, flow) in scenario.Flows.Index())
                flow.DemandMbps = 0.5 + index;
            foreach (var plan in Rivals.Append(new DescentMethod()).Select(method => Solved.By(method, scenario)))
                Solved.Close(BusyTime(Network.From(scenario), plan), plan.Objective, 1e-9);
        }
    }

    [Theory, MemberData(nameof(Seeds))]
    public void Descent_never_raises_the_objective_and_never_loses_to_another_method(int seed)
    {
        // Proving the usual gap on that one town takes 20 s.
        var (scenario, settings) = (Town(seed), new SolveSettings { Seed = seed, Gap = seed == 1 ? 0.3 : 0.01 });
        List<double?> told = [];

        var plan = Solved.By(new DescentMethod(), scenario, settings, progress => told.Add(progress.Objective));

        double[] objectives = [.. told.OfType<double>(), plan.Objective];
        Assert.True(objectives[^1] < objectives[0]);
        Assert.All(objectives.Zip(objectives.Skip(1)), step => Assert.True(step.Second <= step.First * (1 + 1e-9)));
        Assert.All(
            Rivals, rival => Assert.True(plan.Objective <= Solved.By(rival, scenario, settings).Objective * (1 + 1e-9)));
    }

    [Fact]
    public void One_seed_gives_one_plan() =>
        Assert.Equal(Solved.By(new DescentMethod(), Town(5)), Solved.By(new DescentMethod(), Town(5)));

    [Fact]
    public void Descent_starts_from_its_earlier_routes()
    {
        var network = Network.From(Town(2));
        var (method, reach) = (new DescentMethod(), Solved.ReachOf(network));
        var before = method.Solve(network, reach, new(), SolveControl.Unlimited);
        var noTime = new SolveControl(_ => { }, new(canceled: true), CancellationToken.None);

        var after = method.Solve(network, reach, new(), noTime, WarmStart.Of(before, network, network));

        Solved.Close(before.Objective, after.Objective);
        Assert.True(after.Objective < method.Solve(network, reach, new(), noTime).Objective);
    }

    [Fact]
    public void Each_method_judges_a_detour_by_its_own_measure()
    {
        // The direct link takes 1/4. Each hop of the detour takes 1/10, but is kept busy by both: 4/10 in all.
        var scenario = Sketch.Of("ac ab bc", "ac", capacity: 10).With(s => s.Links[0].CapacityMbps = 4);

        var plan = Solved.By(new DescentMethod(), scenario);

        Solved.Close(0.25, plan.Objective);
        Solved.Close(0.4, plan.Statistics["leastAirtimeObjective"]);
        Solved.Close(0.4, Solved.By(new LeastAirtimeMethod(), scenario).Objective);
        Solved.Close(0.25, Solved.By(new FewestHopsMethod(), scenario).Objective);
    }

    [Fact]
    public void Pinned_flows_spread_over_parallel_links_on_different_channels()
    {
        var scenario = Sketch.Of("ab", "ab").With(s =>
        {
            (s.Channels, s.Links[0].Channel) = (2, 1);
            s.Links.Add(new Link(s.Links[0]) { Id = "second", Channel = 2 });
            s.Flows[0].Path.Add(["a", "b"]);
            s.Flows.Add(new Flow(s.Flows[0]) { Id = "twin" });
        });

        Solved.Close(2.0 / 6, Solved.By(new DescentMethod(), scenario).Objective);
    }

    [Theory, InlineData(3, false), InlineData(4.5, true)]
    public void A_channel_that_is_more_than_fully_busy_is_warned_of(double demand, bool warned)
    {
        var plan = Solved.By(new DescentMethod(), Sketch.Of("ab bc", "ac").With(s => s.Flows[0].DemandMbps = demand));

        Solved.Close(2 * demand / 6, plan.Statistics["peakBusyShare"]);
        Assert.Equal(warned, plan.Warnings.Any(warning => warning.Contains("150%") && warning.Contains("\"a>b\"")));
    }

    [Fact]
    public void A_demand_above_the_maximum_rate_is_cut_with_a_warning()
    {
        var plan = Solved.By(new DescentMethod(), Sketch.Of("ab", "ab").With(s => s.Flows[0].MaxRateMbps = 0.5));

        Assert.Equal([0.5], plan.Rates());
        Assert.Contains("\"ab\"", Assert.Single(plan.Warnings));
    }

    [Theory, InlineData(ViolationKind.Claim), InlineData(ViolationKind.Rate), InlineData(ViolationKind.Path)]
    public void The_verifier_rejects_a_wrong_objective_a_short_rate_and_a_split_flow(ViolationKind kind)
    {
        var scenario = Sketch.Of("ab bc", "ac");
        var (network, plan) = (Network.From(scenario), Solved.By(new LeastAirtimeMethod(), scenario));
        var flow = plan.Flows[0];
        if (kind == ViolationKind.Claim)
            plan.Objective *= 0.99;
        else
            flow.Paths[0].RateMbps = 0.5;
        if (kind == ViolationKind.Rate)
            flow.RateMbps = 0.5;
        if (kind == ViolationKind.Path)
            flow.Paths.Add(flow.Paths[0].Clone());

        Assert.Contains(PlanVerifier.Verify(network, Solved.ReachOf(network), plan).Violations, v => v.Kind == kind);
    }

    private static Scenario Town(int seed) => ScenarioGenerator.Generate(new()
    {
        Shape = seed % 2 == 0 ? Shape.Backhaul : Shape.Random,
        Nodes = 60,
        Flows = 12,
        Weighted = true,
        Seed = seed,
    });

    private static double BusyTime(Network network, Plan plan)
    {
        var reach = Solved.ReachOf(network);
        var hops = (
            from entry in plan.Flows.Zip(network.Flows)
            from id in entry.First.Paths.SelectMany(path => path.Links)
            let link = network.Links.Index().Single(link => link.Item.Id == id)
            let channel = Enumerable.Range(0, network.Channels).First(channel => link.Item.CapacityOn(channel) > 0)
            let airtime = entry.First.RateMbps / link.Item.CapacityOn(channel)
            select (link.Index, channel, entry.Second.Weight, airtime)).ToList();
        return (
            from hop in hops
            from other in hops
            where hop.Index == other.Index
                || hop.channel == other.channel && BruteForce.Conflict(network, reach, hop.Index, other.Index)
            select hop.Weight * other.airtime).Sum();
    }
}
