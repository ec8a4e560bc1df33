using Grpc.Core;
using Grpc.Net.Client;
using Mesh.Cli;
using Mesh.Client;
using Mesh.Hosting;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.SystemTests;

public sealed class SlotServiceTests
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Bad_weights_are_refused_by_themselves_and_the_next_slot_is_scheduled()
    {
        await using var cluster = new LocalCluster(Worker.All);
        using var client = new MeshClient(cluster.Address);
        var scenario = Scenarios.OneLink();
        scenario.Channels = 2;
        scenario.Links.Add(new Link { Source = "b", Target = "a", ChannelCapacitiesMbps = { 2, 4 } });
        using var session = await client.OpenSlotsAsync(new() { Scenario = scenario }, Cancelled);
        Assert.Equal(["a>b", "b>a"], session.Links);

        await Assert.ThrowsAsync<ArgumentException>(() => session.ScheduleAsync([1]));
        var refusal = await Assert.ThrowsAsync<ArgumentException>(() => session.ScheduleAsync([1, double.NaN]));
        var schedule = await session.ScheduleAsync([1, 2]);

        Assert.Contains("weights[1]: link \"b>a\"", refusal.Message, StringComparison.Ordinal);
        Assert.Equal((3, 8, 8), (schedule.Slot, schedule.Weight, schedule.Bound));
        Assert.Equal([new SlotLink { Id = "b>a", Index = 1, Channel = 2, RateMbps = 4 }], schedule.Links);
    }

    [Fact]
    public async Task A_bad_start_fails_the_call_with_all_its_faults()
    {
        await using var cluster = new LocalCluster(Worker.All);
        using var client = new MeshClient(cluster.Address);

        var error = await Assert.ThrowsAsync<MeshException>(() =>
            client.OpenSlotsAsync(new() { TimeBudget = new(), Gap = -1 }, Cancelled));

        Assert.Equal(["timeBudget", "gap", "scenario"], error.Faults.Select(fault => fault.Field));
    }

    [Fact]
    public async Task A_quiet_stream_beats_and_a_second_start_is_refused()
    {
        await using var cluster = new LocalCluster(
            Worker.All, overrides: services => services.AddSingleton(new TrackSettings { HeartbeatSeconds = 0.05 }));
        using var channel =
            GrpcChannel.ForAddress(
                cluster.Address, new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });
        using var call = new SlotService.SlotServiceClient(channel).Schedule(cancellationToken: Cancelled);
        var start = new SlotRequest { Start = new() { Scenario = Scenarios.OneLink() } };

        await call.RequestStream.WriteAsync(start, Cancelled);
        while (await call.ResponseStream.MoveNext(Cancelled) && call.ResponseStream.Current.Ready is null)
            Assert.NotNull(call.ResponseStream.Current.Heartbeat);
        Assert.True(await call.ResponseStream.MoveNext(Cancelled));
        Assert.NotNull(call.ResponseStream.Current.Heartbeat);
        await call.RequestStream.WriteAsync(start, Cancelled);
        await call.RequestStream.CompleteAsync();

        var rest = await call.ResponseStream.ReadAllAsync(Cancelled).ToListAsync(Cancelled);
        Assert.Equal(1, Assert.Single(rest, next => next.Heartbeat is null).Refusal.Slot);
    }
}
