using System.Net;
using System.Net.Sockets;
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
        using Socket peer = Listen(), front = Listen();
        await using var interference = await new ServiceHost(
            "interference", 0,
            services => services.AddSolveGate().AddSingleton(new ReachCache(new(), new())),
            app =>
            {
                app.MapService<InterferenceEndpoint>(InterferenceService.BindService);
                if (hasCall)
                    app.MapService<MirrorEndpoint>(MirrorService.BindService);
            }).StartAsync(peer, hasCall ? ["--Load:MaxRequestBytes=1"] : []);
        await using var scheduler =
            await Worker.Scheduler.Host().StartAsync(front, [$"--Interference=http://{peer.LocalEndPoint}"]);
        using var client = new MeshClient(new Uri($"http://{front.LocalEndPoint}"));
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

    private static Socket Listen()
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return socket;
    }
}
