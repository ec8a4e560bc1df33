using System.Net;
using System.Net.Sockets;
using Grpc.Net.Client;
using Mesh.Gateway;
using Mesh.Hosting;
using Mesh.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Mesh.SystemTests;

public sealed class HealthCheckTests
{
    private volatile bool _ready = true;

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_replica_gets_no_calls_while_it_is_not_ready_and_never_sees_a_key()
    {
        await using var steady = await StartWorkerAsync("steady", () => true);
        await using var fickle = await StartWorkerAsync("fickle", () => _ready);
        await using var gateway = await StartAsync(
            Gateway.Program.Host, "--ApiKeys=key", $"--Pools:interference={steady.Urls.First()},{fickle.Urls.First()}");
        var watched =
            gateway.Services.GetRequiredService<PoolRouting>().Pools.Single(pool => pool.HasChoice).Replicas[1];
        using var channel = GrpcChannel.ForAddress(
            gateway.Urls.First(),
            new() { HttpHandler = new SocketsHttpHandler { UseProxy = false }, DisposeHttpClient = true });

        Assert.Equal(["steady"], await AnswersAsync(ready: false));
        Assert.Equal(["fickle", "steady"], await AnswersAsync(ready: true));

        async Task<SortedSet<string>> AnswersAsync(bool ready)
        {
            _ready = ready;
            using var patience = new CancellationTokenSource(Patience.Limit);
            while (watched.Healthy != ready)
                await Task.Delay(20, patience.Token);

            SortedSet<string> answers = [];
            for (var call = 0; call < 10; call++)
            {
                var verdict = await new InterferenceService.InterferenceServiceClient(channel).VerifyAsync(
                    new(), new() { { "authorization", "Bearer key" } }, cancellationToken: Cancelled);
                answers.UnionWith(verdict.Warnings);
            }

            return answers;
        }
    }

    private static Task<WebApplication> StartWorkerAsync(string name, Func<bool> ready) => StartAsync(new(
        name, 0,
        services => services.AddSingleton(new Echo(name)).AddHealthChecks()
            .AddCheck("ready", () => ready() ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy()),
        app => app.MapGrpcService<Echo>()));

    private static Task<WebApplication> StartAsync(ServiceHost host, params string[] settings)
    {
        var listener = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        listener.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return host.StartAsync(listener, settings);
    }

    /// <summary>Answers with its name, and with any key that it is sent.</summary>
    private sealed class Echo(string name) : InterferenceService.InterferenceServiceBase
    {
        public override Task<VerifyResponse> Verify(VerifyRequest request, Grpc.Core.ServerCallContext context) =>
            Task.FromResult<VerifyResponse>(
                new() { Warnings = { name + context.RequestHeaders.GetValue("authorization") } });
    }
}
