using Grpc.Core;
using Grpc.Net.Client;
using Mesh.Cli;
using Mesh.Client;
using Mesh.V1;

namespace Mesh.SystemTests;

public sealed class MendedPlanTests : IDisposable
{
    private static readonly LocalCluster Cluster = new(Worker.All);

    private readonly MeshClient _client = new(Cluster.Address);

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    /// <summary>The far link gains 2%, which a fresh plan would hand out.</summary>
    [Theory, InlineData(Problem.Rates), InlineData(Problem.Aloha)]
    public async Task Flows_away_from_a_change_keep_their_exact_rates(Problem problem)
    {
        using var session = Start(problem, new() { Scenario = TwoLinks(), HoldThreshold = 0.05 });
        var first = await session.UpdateAsync();
        await session.UpdateAsync("{'setCapacity': {'link': 'x>y', 'capacityMbps': 6.12}}");

        var shared = await session.UpdateAsync("{'addFlow': {'id': 'g', 'sources': ['a'], 'destinations': ['b']}}");
        var slower = await session.UpdateAsync("{'setCapacity': {'link': 'a>b', 'capacityMbps': 2}}");

        foreach (var (update, each) in new[] { (shared, 3.0), (slower, 1.0) })
        {
            Assert.Equal(PlanOrigin.Mended, update.Origin);
            Assert.Equal(first.Plan.Flows[1].RateMbps, update.Plan.Flows[1].RateMbps);
            Assert.Equal(each, update.Plan.Flows[0].RateMbps, 0.02);
            Assert.Equal(each, update.Plan.Flows[2].RateMbps, 0.02);
        }

        if (problem == Problem.Rates)
            Assert.Equal(Math.Cbrt(1.02) - 1, slower.Plan.Gap, 1e-3);
    }

    /// <summary>A fresh plan would put both flows on the pinned path, at 6 Mbit/s each.</summary>
    [Fact]
    public async Task Rates_are_held_to_the_optimum_of_their_own_routes_where_that_beats_a_fresh_plan()
    {
        var scenario = Triangle(wired: true);
        scenario.Flows.Add(new Flow { Id = "pinned", Path = { "a", "c", "b" } });
        using var session = Start(Problem.Rates, new() { Scenario = scenario, HoldThreshold = 0.05 });
        await session.UpdateAsync();

        var update = await session.UpdateAsync("{'setCapacity': {'link': 'c>b', 'capacityMbps': 12}}");

        Assert.Equal(10, update.Plan.Flows[0].RateMbps, 1e-3);
        Assert.Equal(12, update.Plan.Flows[1].RateMbps, 1e-3);
    }

    /// <summary>The two hops of the detour cannot share the one slot.</summary>
    [Theory]
    [InlineData("{'linkDown': 'a>b'}"), InlineData("{'batch': {'changes': [{'removeLink': 'a>b'}]}}")]
    public async Task A_loss_that_leaves_no_plan_is_not_refused_and_the_lost_link_is_never_used_again(string loss)
    {
        using var session = Start(
            Problem.Plan,
            new() { Scenario = Triangle(wired: false), Options = new() { FrameSlots = 1 }, HoldThreshold = 0.05 });
        await session.UpdateAsync();

        session.Send(Sessions.Parse(loss));
        var failure = (await session.NextAsync()).Failure;
        var update = await session.UpdateAsync(
            "{'addLink': {'id': 'spare', 'source': 'a', 'target': 'b', 'capacityMbps': 9}}");

        Assert.Contains("options.frameSlots", failure.Message);
        Assert.Equal(["1", "2"], update.Changes);
        Assert.Equal("spare", update.RouteOf("f"));
    }

    [Fact]
    public async Task No_flow_starves_so_that_others_keep_their_rates()
    {
        using var session = Start(Problem.Rates, new() { Scenario = TwoLinks(), HoldThreshold = 1 });
        await session.UpdateAsync();
        await session.UpdateAsync("{'setCapacity': {'link': 'a>b', 'capacityMbps': 6.6}}");

        var update = await session.UpdateAsync("{'addFlow': {'id': 'g', 'sources': ['a'], 'destinations': ['b']}}");

        Assert.Equal(3.3, update.Plan.Flows[2].RateMbps, 0.04);
    }

    [Theory, InlineData(Problem.Plan, 0.05), InlineData(Problem.Plan, 0), InlineData(Problem.Rates, 0)]
    public async Task A_flow_that_goes_and_returns_at_once_leaves_the_plan_and_its_claims(Problem problem, double hold)
    {
        var scenario = Scenarios.Grid(3);
        using var session = Start(problem, new() { Scenario = scenario, HoldThreshold = hold, Deltas = true });
        var expected = (await session.UpdateAsync()).Plan.Clone();
        Change[] changes = [new() { RemoveFlow = scenario.Flows[0].Id }, new() { AddFlow = scenario.Flows[0] }];

        var update = await session.UpdateAsync(new Change { Batch = new() { Changes = { changes } } });

        expected.Flows.Add(expected.Flows[0]);
        expected.Flows.RemoveAt(0);
        (expected.SolveTime, expected.QueueTime) = (update.Plan.SolveTime, update.Plan.QueueTime);
        Assert.Equal((expected, PlanOrigin.Kept), (update.Plan, update.Origin));
    }

    [Fact]
    public async Task Through_any_changes_a_steady_wifi_plan_is_valid()
    {
        var history = new RandomHistory(1, channels: 3);
        var start = new TrackStart { Scenario = history.Now(), HoldThreshold = 0.2, Deltas = true, Handover = true };
        start.Options = new() { TimeLimit = new() { Nanos = 200_000_000 } };
        using var session = Start(Problem.Wifi, start);
        var last = (await session.UpdateAsync()).Plan;
        for (var step = 0; step < 12; step++)
        {
            var update = await session.UpdateAsync(history.Next());

            var verdict = await _client.VerifyAsync(history.Now(), update.Plan, last, update.Handover, Cancelled);
            Assert.Empty(verdict.Violations);
            last = update.Plan;
        }
    }

    /// <summary>With links alone a link may send for 0.9 of the time, which is 5.4 Mbit/s here.</summary>
    [Theory]
    [InlineData(5.3, 1, true), InlineData(5.9, 1, false), InlineData(0, 1, false), InlineData(5.3, 9, true)]
    public async Task A_resumed_wifi_plan_keeps_its_rate_only_if_that_is_safe_and_near(
        double mbps, int channel, bool isKept)
    {
        var (scenario, plan) = (TwoLinks(), new Plan());
        scenario.Radio = null;
        Install(plan, "f", "a>b", mbps, channel);
        Install(plan, "far", "x>y", mbps, channel);

        var update = await ResumeWifiAsync(scenario, plan);

        Assert.All(update.Plan.Flows, flow => Assert.Equal(isKept ? mbps : 5.4, flow.RateMbps, 0.01));
        Assert.All(update.Plan.Links, link => Assert.Equal(1, link.Channel));
    }

    [Fact]
    public async Task A_resumed_wifi_plan_that_routers_cannot_follow_is_replaced()
    {
        var (scenario, plan) = (Scenarios.OneLink(), new Plan());
        scenario.Radio = null;
        scenario.Links.Add(new Link { Id = "twin", Source = "a", Target = "b", CapacityMbps = 6 });
        scenario.Flows.Add(new Flow { Id = "g", Sources = { "a" }, Destinations = { "b" } });
        Install(plan, "f", "a>b", 2.7, 1);
        Install(plan, "g", "twin", 2.7, 1);

        var update = await ResumeWifiAsync(scenario, plan);

        Assert.Equal((PlanOrigin.Solved, update.RouteOf("f")), (update.Origin, update.RouteOf("g")));
    }

    public void Dispose() => _client.Dispose();

    private static void Install(Plan plan, string flow, string link, double mbps, int channel)
    {
        var path = new FlowPath { Links = { link }, RateMbps = mbps };
        plan.Flows.Add(new FlowPlan { Id = flow, RateMbps = mbps, Paths = { path } });
        plan.Links.Add(new LinkPlan { Id = link, LoadMbps = mbps, Channel = channel });
    }

    private static async Task<PlanUpdate> ResumeWifiAsync(Scenario scenario, Plan plan)
    {
        var start = new TrackStart { Scenario = scenario, HoldThreshold = 0.05, Resume = new() { Plan = plan } };
        using var grpc = GrpcChannel.ForAddress(Cluster.Address);
        using var call = new WifiService.WifiServiceClient(grpc).Track(cancellationToken: Cancelled);
        await call.RequestStream.WriteAsync(new() { Start = start }, Cancelled);
        await call.RequestStream.WriteAsync(new() { Change = new() { NodeUp = "a" } }, Cancelled);
        await call.RequestStream.CompleteAsync();

        return Assert.Single(await call.ResponseStream.ReadAllAsync(Cancelled)
            .Select(next => next.Update).OfType<PlanUpdate>().ToListAsync(Cancelled));
    }

    /// <summary>Flow "f" from "a" to "b", directly or a little slower over "c".</summary>
    private static Scenario Triangle(bool wired) => new()
    {
        Nodes = { "abc".Select(id => new Node { Id = $"{id}" }) },
        Links =
        {
            new Link { Source = "a", Target = "b", CapacityMbps = 10, Wired = wired },
            new Link { Source = "a", Target = "c", CapacityMbps = 100, Wired = wired },
            new Link { Source = "c", Target = "b", CapacityMbps = 9, Wired = wired },
        },
        Flows = { new Flow { Id = "f", Sources = { "a" }, Destinations = { "b" } } },
    };

    private static Scenario TwoLinks()
    {
        var scenario = Scenarios.OneLink();
        scenario.Nodes.Add(new Node { Id = "x", Position = new() { X = 90_000 } });
        scenario.Nodes.Add(new Node { Id = "y", Position = new() { X = 90_100 } });
        scenario.Links.Add(new Link { Source = "x", Target = "y", CapacityMbps = 6 });
        scenario.Flows.Add(new Flow { Id = "far", Sources = { "x" }, Destinations = { "y" } });
        return scenario;
    }

    private TrackSession Start(Problem problem, TrackStart start) =>
        _client.StartTracking(problem, start, null, Cancelled);
}
