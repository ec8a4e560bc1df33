using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using Mesh.Cli;
using Mesh.Client;
using Mesh.Hosting;
using Mesh.V1;

namespace Mesh.SystemTests;

public sealed class LargeMessageTests
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(1)]
    [InlineData(100)]
    [InlineData(3000)]
    [InlineData(1_000_000)]
    public void Parts_are_small_and_merge_into_the_whole(int partBytes)
    {
        string[] ids = [.. Enumerable.Range(0, 500).Select(id => $"id {id}")];
        var update = new PlanUpdate
        {
            Changes = { ids },
            Difference = new(),
            Plan = new()
            {
                Status = PlanStatus.Optimal,
                Gap = 0,
                SolveTime = new() { Seconds = 1 },
                Statistics = { ["rounds"] = 3 },
                Flows = { ids.Select(id => new FlowPlan { Id = id, RateMbps = 1 }) },
                Certificate = new() { Budgets = { ids.Select(id => new PricedBudget { Links = { id } }) } },
            },
        };
        var (before, joined) = (update.Clone(), new PlanUpdate());

        var parts = MessageParts.Of(update, partBytes);

        parts.ForEach(joined.MergeFrom);
        Assert.Equal((before, before), (joined, update));
        Assert.All(parts, part => Assert.InRange(part.CalculateSize(), 0, partBytes + 60));
        Assert.Equal(PlanStatus.Optimal, parts[^1].Plan.Status);
    }

    [Fact]
    public async Task A_plan_past_four_megabytes_reaches_a_default_client_in_parts_and_ours_whole()
    {
        await using var cluster = new LocalCluster([Worker.Interference, Worker.SolverDual]);
        var scenario = Scenarios.OneLink();
        scenario.Flows.Add(Enumerable.Range(0, 50).Select(flow =>
            new Flow { Id = $"{flow}".PadRight(100_000), Sources = { "a" }, Destinations = { "b" } }));
        using var channel = GrpcChannel.ForAddress(
            cluster.Address, new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });
        using var client = new MeshClient(cluster.Address);
        using var track = client.Track(Problem.Rates, scenario, cancellationToken: Cancelled);

        Plan[] plans =
        [
            await SolveAsync(inParts: true), await client.RatesAsync(scenario, null, Cancelled),
            (await track.UpdateAsync()).Plan, (await track.UpdateAsync("{'linkDown': 'a>b'}")).Plan,
        ];

        Assert.All(plans, plan => Assert.Equal(scenario.Flows.Select(f => f.Id), plan.Flows.Select(f => f.Id)));
        Assert.Equal(StatusCode.ResourceExhausted, (await Mocks.FailureAsync(SolveAsync(inParts: false))).Item1);

        async Task<Plan> SolveAsync(bool inParts)
        {
            using var call = new RatesService.RatesServiceClient(channel)
                .Solve(new() { Scenario = scenario, PlanInParts = inParts }, cancellationToken: Cancelled);
            var plan = new Plan();
            await foreach (var next in call.ResponseStream.ReadAllAsync(Cancelled))
                plan.MergeFrom(next.PlanPart ?? next.Plan);
            return plan;
        }
    }

    [Theory]
    [InlineData(10)]
    [InlineData(60)]
    public void The_census_is_near_what_parsing_allocates(int side)
    {
        var wire = Scenarios.Grid(side).ToByteArray();
        Scenario.Parser.ParseFrom(wire);
        var before = GC.GetAllocatedBytesForCurrentThread();
        Scenario.Parser.ParseFrom(wire);
        double allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.InRange(MessageCensus.Check(new(wire), Scenario.Descriptor, new()) / allocated, 0.8, 1.4);
    }
}
