using Mesh.Cli;
using Mesh.Client;
using Mesh.Hosting;
using Mesh.Hosting.Mirroring;
using Mesh.Interference;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.SystemTests;

/// <summary>A mirror only saves work: tracking goes on where the interference service keeps none.</summary>
public sealed class MirrorStreamTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Streams_get_their_plans_from_a_service_with_no_room_for_mirrors_or_no_call_for_them(bool hasCall)
    {
        var host = new ServiceHost(
            "interference", 0,
            services => services.AddSolveGate().AddSingleton(new ReachCache(new(), new())),
            app =>
            {
                app.MapService<InterferenceEndpoint>(InterferenceService.BindService);
                if (hasCall)
                    app.MapService<MirrorEndpoint>(MirrorService.BindService);
            });
        await using var interference = await Loopback.StartAsync(host, hasCall ? ["--Load:MaxRequestBytes=1"] : []);
        await using var scheduler =
            await Loopback.StartAsync(Worker.Scheduler.Host(), $"--Interference={interference.Urls.Single()}");
        using var client = new MeshClient(new Uri(scheduler.Urls.Single()));
        using TrackSession first = Track(), second = Track();
        await first.UpdateAsync();
        await second.UpdateAsync();

        foreach (var (session, capacity) in ((TrackSession, int)[])[(first, 3), (second, 5), (first, 7), (second, 2)])
        {
            var update = await session.UpdateAsync($"{{'setCapacity': {{'link': 'a>b', 'capacityMbps': {capacity}}}}}");
            Assert.Equal(capacity, update.Plan.Flows[0].RateMbps, 0.01 * capacity);
        }

        TrackSession Track() =>
            client.Track(Problem.Plan, Scenarios.OneLink(), cancellationToken: TestContext.Current.CancellationToken);
    }
}
