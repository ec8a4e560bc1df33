using System.Net;
using System.Net.Sockets;
using Mesh.Cli;
using Mesh.Client;
using Mesh.Hosting;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.SystemTests;

public sealed class OutageTests
{
    [Fact]
    public async Task A_change_made_while_the_interference_service_is_down_gets_its_plan_when_that_returns()
    {
        var cancelled = TestContext.Current.CancellationToken;
        await using var cluster = new LocalCluster(
            [Worker.Interference, Worker.Scheduler],
            overrides: services => services.AddSingleton(new TrackSettings { HeartbeatSeconds = 0.1 }));
        using var client = new MeshClient(cluster.Address);
        using var session = client.Track(Problem.Plan, Scenarios.OneLink(), cancellationToken: cancelled);
        await session.UpdateAsync();
        var interference = (await cluster.Started)[1];
        var port = new Uri(interference.Urls.Single()).Port;

        await interference.StopAsync(cancelled);
        session.Send(Sessions.Parse("{'setCapacity': {'link': 'a>b', 'capacityMbps': 3}}"));
        var failure = (await session.NextAsync()).Failure;
        using var listener = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        listener.Bind(new IPEndPoint(IPAddress.Loopback, port));
        await using var restarted = await Worker.Interference.Host().StartAsync(listener, []);
        var next = await session.ReadAllAsync().FirstAsync(each => each.Failure is null, cancelled)
            .AsTask().WaitAsync(Patience.Limit, cancelled);

        Assert.Equal("INTERFERENCE_UNAVAILABLE", failure.Reason);
        Assert.Equal(["1"], next.Update.Changes);
        Assert.Equal(3, next.Update.Plan.Flows[0].RateMbps, 0.03);
    }
}
