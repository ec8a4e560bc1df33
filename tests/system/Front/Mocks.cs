using Google.Rpc;
using Grpc.Core;
using Grpc.Net.Client;
using Mesh.Hosting;
using Mesh.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Mesh.SystemTests;

/// <summary>A real gateway inside this process, before workers that do as a test says.</summary>
internal sealed class Mocks : IAsyncDisposable
{
    private readonly List<WebApplication> _services = [];

    public WebApplication Gateway { get; private set; } = null!;

    public GrpcChannel Channel { get; private set; } = null!;

    public PlanService.PlanServiceClient Plans => new(Channel);

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    public static async Task UntilAsync(Func<Task<bool>> holds)
    {
        using var patience = new CancellationTokenSource(Patience.Limit);
        while (!await holds())
            await Task.Delay(20, patience.Token);
    }

    public static async Task<(StatusCode, string?)> FailureAsync(Task call)
    {
        var error = await Assert.ThrowsAsync<RpcException>(() => call.WaitAsync(Patience.Limit, Cancelled));
        return (error.StatusCode, error.GetRpcStatus()?.GetDetail<ErrorInfo>().Reason);
    }

    /// <returns>Its address.</returns>
    public Task<string> AddAsync(MockWorker worker) => AddAsync(new ServiceHost(
        worker.Name, 0,
        services => services.AddSingleton(worker).AddHealthChecks()
            .AddCheck("ready", () => worker.IsReady ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy()),
        app => app.MapGrpcService<MockWorker>()));

    public async Task<string> AddAsync(ServiceHost host, params string[] settings)
    {
        _services.Add(await Loopback.StartAsync(host, settings));
        return _services[^1].Urls.First();
    }

    /// <param name="pool">Stands for every default pool, so that nothing else is probed.</param>
    public async Task StartGatewayAsync(string pool, params string[] settings)
    {
        string[] names = ["scheduler", "solver-dual", "solver-milp", "interference"];
        string[] usual = ["--HttpPort=0", "--HealthCheckSeconds=0.1", .. names.Select(one => $"--Pools:{one}={pool}")];
        var address = await AddAsync(Mesh.Gateway.Program.Host, [.. usual, .. settings]);
        Gateway = _services[^1];
        Channel = GrpcChannel.ForAddress(address, new() { HttpClient = Http(), DisposeHttpClient = true });
    }

    public HttpClient Http() =>
        new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(Gateway.Urls.Last()) };

    /// <returns>The name of the worker that answers.</returns>
    public async Task<string> SolveAsync(Metadata? headers = null, Scenario? scenario = null)
    {
        using var call = Plans.Solve(new() { Scenario = scenario }, headers, cancellationToken: Cancelled);
        return (await call.ResponseStream.ReadAllAsync(Cancelled).LastAsync(Cancelled)).Plan.Method;
    }

    public async ValueTask DisposeAsync()
    {
        Channel?.Dispose();
        foreach (var service in _services)
            await service.DisposeAsync();
    }
}

/// <summary>Answers with its name, and with any key that it is sent.</summary>
internal sealed class MockWorker(string name) : PlanService.PlanServiceBase
{
    public string Name => name;

    public bool IsReady { get; set; } = true;

    public Func<SolveRequest, IServerStreamWriter<SolveEvent>, ServerCallContext, Task> First { get; set; } =
        (_, _, _) => Task.CompletedTask;

    public override async Task Solve(
        SolveRequest request, IServerStreamWriter<SolveEvent> responseStream, ServerCallContext context)
    {
        await First(request, responseStream, context);
        var plan = new Plan { Method = name + context.RequestHeaders.GetValue("authorization") };
        await responseStream.WriteAsync(new() { Plan = plan }, context.CancellationToken);
    }

    /// <summary>Answers each message with a heartbeat, and the end of them with an update.</summary>
    public override async Task Track(
        IAsyncStreamReader<TrackRequest> requestStream, IServerStreamWriter<TrackEvent> responseStream,
        ServerCallContext context)
    {
        await foreach (var _ in requestStream.ReadAllAsync(context.CancellationToken))
            await responseStream.WriteAsync(new() { Heartbeat = new() }, context.CancellationToken);
        await responseStream.WriteAsync(new() { Update = new() }, context.CancellationToken);
    }
}
