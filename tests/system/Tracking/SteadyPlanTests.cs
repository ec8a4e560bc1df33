using Grpc.Core;
using Grpc.Net.Client;
using Mesh.Cli;
using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.SystemTests;

public sealed class SteadyPlanTests : IDisposable
{
    private const double Threshold = 0.2;

    private static readonly LocalCluster Cluster = new(Worker.All);

    private readonly MeshClient _client = new(Cluster.Address);

    public static TheoryData<Problem> Problems => [.. Enum.GetValues<Problem>().Except([Problem.Unspecified])];

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Theory, MemberData(nameof(Problems))]
    public async Task A_change_that_changes_nothing_gives_the_same_plan(Problem problem)
    {
        var scenario = new RandomHistory(0).Now();
        using var session = Start(problem, new() { Scenario = scenario });
        var first = await session.UpdateAsync();
        var reversed = scenario.Clone();
        reversed.Nodes.Clear();
        reversed.Nodes.Add(scenario.Nodes.Reverse());
        Change[] changes =
        [
            new() { NodeUp = "0-0" },
            new() { SetWeight = new() { Flow = scenario.Flows[0].Id, Weight = 1 } },
            new() { Snapshot = reversed },
            Sessions.Parse("{'batch': {'changes': [{'nodeDown': '1-1'}, {'nodeUp': '1-1'}]}}"),
        ];

        foreach (var change in changes)
        {
            var update = await session.UpdateAsync(change);

            update.Plan.SolveTime = first.Plan.SolveTime;
            Assert.Equal((first.Plan, 1, PlanOrigin.Kept), (update.Plan, update.PlanNumber, update.Origin));
        }
    }

    [Theory]
    [InlineData(Problem.Plan), InlineData(Problem.Rates), InlineData(Problem.Routes), InlineData(Problem.Aloha)]
    [InlineData(Problem.Wifi)]
    public async Task A_plan_is_kept_until_the_optimum_is_further_off_than_the_threshold(Problem problem)
    {
        using var session = Start(problem, new() { Scenario = Scenarios.OneLink(), HoldThreshold = 0.05 });
        var rate = (await session.UpdateAsync()).Plan.Flows[0].RateMbps;

        // The link had 6 Mbit/s. A route is as good as ever, whatever it can carry.
        var near = await session.UpdateAsync("{'setCapacity': {'link': 'a>b', 'capacityMbps': 6.06}}");
        var far = await session.UpdateAsync("{'setCapacity': {'link': 'a>b', 'capacityMbps': 9}}");

        Assert.Equal((PlanOrigin.Kept, 1, rate), (near.Origin, near.PlanNumber, near.Plan.Flows[0].RateMbps));
        Assert.Equal(problem == Problem.Routes ? 1 : 2, far.PlanNumber);
        Assert.InRange(far.Plan.Flows[0].RateMbps / rate, problem == Problem.Routes ? 1 : 1.3, 1.7);
        if (problem is Problem.Plan or Problem.Rates)
            Assert.Equal(0.01, near.Plan.Gap, 1e-5);
    }

    [Theory]
    [InlineData(Problem.Plan, 0, 1), InlineData(Problem.Plan, 100, 1), InlineData(Problem.Plan, 0, 3)]
    [InlineData(Problem.Rates, 0, 1), InlineData(Problem.Routes, 0, 1), InlineData(Problem.Aloha, 0, 1)]
    [InlineData(Problem.Multipath, 0, 1)]
    public async Task Through_any_changes_a_held_plan_is_valid_and_within_the_threshold(
        Problem problem, int slots, int channels)
    {
        HashSet<PlanOrigin> seen = [];
        var options = new SolveOptions { FrameSlots = slots, ReservedSlots = slots / 10, SinglePath = slots > 0 };
        for (var seed = 0; seed < 3; seed++)
        {
            var history = new RandomHistory(seed, channels);
            var start = new TrackStart { Options = options, HoldThreshold = Threshold, Deltas = true };
            using var session = Start(problem, new(start) { Scenario = history.Now(), Handover = true });
            var last = (await session.UpdateAsync()).Plan;
            for (var step = 0; step < 15; step++)
            {
                var update = await session.UpdateAsync(history.Next());

                var (scenario, held) = (history.Now(), update.Plan);
                var fresh = await _client.SolveAsync(problem, scenario, options, null, Cancelled);
                seen.Add(update.Origin);
                Assert.Empty((await _client.VerifyAsync(scenario, held, last, update.Handover, Cancelled)).Violations);
                Assert.True(update.Origin != PlanOrigin.Kept || update.Handover.Stages.Count == 0);
                last = held;
                if (held.HasBound)
                    Assert.InRange(Sessions.Growth(scenario, fresh, held.Bound, fresh.Objective), 0, 1 + 1e-6);
                if (fresh.Status == PlanStatus.Optimal)
                {
                    Assert.InRange(
                        Sessions.Growth(scenario, fresh, held.Objective, fresh.Objective), 0, 1.01 * (1 + Threshold));
                }
            }
        }

        Assert.Superset(new HashSet<PlanOrigin> { PlanOrigin.Kept, PlanOrigin.Mended }, seen);
    }

    [Fact]
    public async Task A_failed_link_is_mended_where_it_failed_also_after_a_resume()
    {
        var start = new TrackStart
        {
            Scenario = ScenarioGenerator.Generate(new() { Shape = Shape.Backhaul, Nodes = 80 }),
            Options = new() { SinglePath = true, FrameSlots = 200, Gap = 0.03 },
            HoldThreshold = 0.1,
        };
        var plan = await _client.PlanAsync(start.Scenario, start.Options, null, Cancelled);
        var sending = plan.Links.Where(link => link.Windows.Count > 0).OrderBy(link => link.LoadMbps).ToList();
        start.Resume = new() { Plan = plan, PlanNumber = 7 };
        using var channel = GrpcChannel.ForAddress(Cluster.Address);
        using var call = new PlanService.PlanServiceClient(channel).Track(cancellationToken: Cancelled);
        var updates = call.ResponseStream.ReadAllAsync(Cancelled).Select(next => next.Update).OfType<PlanUpdate>();

        await call.RequestStream.WriteAsync(new() { Start = start }, Cancelled);
        await call.RequestStream.WriteAsync(new() { Change = new() { LinkDown = sending[0].Id } }, Cancelled);
        await call.RequestStream.CompleteAsync();

        var update = Assert.Single(await updates.ToListAsync(Cancelled));
        Assert.Equal((PlanOrigin.Mended, 8), (update.Origin, update.PlanNumber));
        Assert.Equal(
            plan.Flows.Where(flow => flow.Paths[0].Links.Contains(sending[0].Id)).Select(flow => flow.Id),
            update.Difference.ReroutedFlows);
        Assert.InRange(update.Difference.RescheduledLinks.Count, 1, 0.15 * sending.Count);
        Assert.InRange(update.Plan.Gap, 0, 0.1);
    }

    [Theory, InlineData(Problem.Plan), InlineData(Problem.Rates)]
    public async Task Under_max_min_a_gain_above_the_least_rate_counts_too(Problem problem)
    {
        var scenario = Scenarios.OneLink();
        scenario.Fairness = new() { MaxMin = true };
        scenario.Flows.Add(new Flow { Id = "capped", Sources = { "a" }, Destinations = { "b" }, MaxRateMbps = 1 });
        using var session = Start(problem, new() { Scenario = scenario, HoldThreshold = 0.05 });
        await session.UpdateAsync();

        var near = await session.UpdateAsync("{'setCapacity': {'link': 'a>b', 'capacityMbps': 6.06}}");
        var far = await session.UpdateAsync("{'setCapacity': {'link': 'a>b', 'capacityMbps': 60}}");

        Assert.Equal(PlanOrigin.Kept, near.Origin);
        Assert.Equal(59, far.Plan.Flows[0].RateMbps, 0.6);
    }

    [Fact]
    public async Task Wobbles_in_snapshots_move_nothing_until_they_add_up()
    {
        using var session = Start(Problem.Plan, new() { Scenario = Scenarios.OneLink(), CapacityTolerance = 0.05 });
        await session.UpdateAsync();
        List<(long, double)> plans = [];
        foreach (var mbps in new[] { 6.2, 5.9, 5.75, 5.6, 5.75 })
        {
            var snapshot = Scenarios.OneLink();
            snapshot.Links[0].CapacityMbps = mbps;
            var update = await session.UpdateAsync(new Change { Snapshot = snapshot });
            plans.Add((update.PlanNumber, Math.Round(update.Plan.Flows[0].RateMbps, 4)));
        }

        Assert.Equal([(1, 6), (1, 6), (1, 6), (2, 5.6), (2, 5.6)], plans);
    }

    public void Dispose() => _client.Dispose();

    private TrackSession Start(Problem problem, TrackStart start) =>
        _client.StartTracking(problem, start, null, Cancelled);
}
