using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Net.Client;
using Mesh.Client;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>The gateway and each worker in a process of its own, as in a cluster.</summary>
public sealed class SeparateProcessTests : IAsyncLifetime
{
    private readonly Dictionary<string, (Executable Process, Uri Address)> _services = [];
    private MeshClient _client = null!;

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    public async ValueTask InitializeAsync()
    {
        var interference = await StartAsync("Interference");
        var scheduler = await StartAsync("Scheduler", $"--Interference={interference}");
        _client = new(
            await StartAsync("Gateway", $"--Pools:scheduler={scheduler}", $"--Pools:interference={interference}"));
    }

    [Fact]
    public async Task Progress_comes_before_the_plan_and_a_cancelled_call_frees_the_worker()
    {
        using var call = new CancellationTokenSource();
        var endless = new SolveOptions { Gap = 0, TimeLimit = new() { Seconds = 3600 } };
        var untilSolving = new ProgressLog(step =>
        {
            if (step.HasObjective)
                call.Cancel();
        });

        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => _client.PlanAsync(Scenarios.Grid(24), endless, untilSolving, call.Token));
        await _services["Scheduler"].Process.LineWithAsync("its thread is free");

        var progress = new ProgressLog();
        var plan = await _client.PlanAsync(Scenarios.OneLink(), progress, Cancelled);
        Assert.Equal(PlanStatus.Optimal, plan.Status);
        Assert.NotEmpty(progress.Steps);
    }

    [Fact]
    public async Task Services_report_their_health_and_errors_name_the_one_that_is_down()
    {
        foreach (var (_, address) in _services.Values)
        {
            using var channel = GrpcChannel.ForAddress(
                address, new() { HttpHandler = new SocketsHttpHandler { UseProxy = false }, DisposeHttpClient = true });
            var health = await new Health.HealthClient(channel).CheckAsync(new(), cancellationToken: Cancelled);
            Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving, health.Status);
        }

        await AssertOutageAsync("Interference", "INTERFERENCE_UNAVAILABLE");
        await AssertOutageAsync("Scheduler", "WORKER_UNAVAILABLE");
    }

    public ValueTask DisposeAsync()
    {
        _client?.Dispose();
        foreach (var (process, _) in _services.Values)
            process.Dispose();
        return ValueTask.CompletedTask;
    }

    private async Task AssertOutageAsync(string service, string reason)
    {
        _services[service].Process.Kill();
        var error = await Assert.ThrowsAsync<MeshException>(
            () => _client.PlanAsync(Scenarios.OneLink(), null, Cancelled));
        Assert.Equal((StatusCode.Unavailable, reason), (error.StatusCode, error.Reason));
        Assert.Contains($"{service} service", error.Message, StringComparison.OrdinalIgnoreCase);
    }

    private async Task<Uri> StartAsync(string service, params string[] settings)
    {
        var process = new Executable($"Mesh.{service}", ["--urls=http://127.0.0.1:0", .. settings]);
        try
        {
            return (_services[service] = (process, await process.AddressAsync())).Item2;
        }
        catch
        {
            process.Dispose();
            throw;
        }
    }
}
