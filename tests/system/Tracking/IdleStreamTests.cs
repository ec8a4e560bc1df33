using System.Net;
using System.Net.Sockets;
using Mesh.Cli;
using Mesh.Client;
using Mesh.Hosting;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.SystemTests;

public sealed class IdleStreamTests
{
    private static readonly TimeSpan ProxyTimeout = TimeSpan.FromSeconds(2);

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Heartbeats_keep_a_stream_open_past_the_timeout_that_ends_a_silent_one()
    {
        var (beating, silent) = (ChangeAfterIdlingAsync(0.1), ChangeAfterIdlingAsync(3600));

        Assert.Equal(["1"], (await beating).Changes);
        await Assert.ThrowsAsync<MeshException>(() => silent);
    }

    private static async Task<PlanUpdate> ChangeAfterIdlingAsync(double heartbeatSeconds)
    {
        await using var cluster = new LocalCluster(
            Worker.All,
            overrides: services => services.AddSingleton(new TrackSettings { HeartbeatSeconds = heartbeatSeconds }));
        using (var direct = new MeshClient(cluster.Address))
            await direct.PlanAsync(Scenarios.OneLink(), null, Cancelled);

        using var listener = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        listener.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        await using var proxy = await Gateway.Program.Host.StartAsync(
            listener, [$"--Pools:scheduler={cluster.Address}", $"--ActivityTimeoutSeconds={ProxyTimeout.Seconds}"]);
        // A retry would resume the stream, and hide that it ended.
        using var client = new MeshClient(new($"http://{listener.LocalEndPoint}"), new() { MaxRetries = 0 });
        using var session = client.Track(Problem.Plan, Scenarios.OneLink(), cancellationToken: Cancelled);
        await session.UpdateAsync();
        await Task.Delay(ProxyTimeout * 2, Cancelled);
        return await session.UpdateAsync("{'linkDown': 'a>b'}");
    }
}
