using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Net.Client;
using Mesh.V1;

namespace Mesh.SystemTests.Load;

/// <summary>A worker's process, called directly: no gateway and no retries hide what it answers.</summary>
internal sealed class WorkerProcess : IDisposable
{
    private WorkerProcess(Executable process, Uri address)
    {
        (Process, Address) = (process, address);
        Channel = GrpcChannel.ForAddress(address, new()
        {
            HttpHandler = new SocketsHttpHandler { UseProxy = false, EnableMultipleHttp2Connections = true },
            DisposeHttpClient = true,
        });
    }

    public Executable Process { get; }

    public Uri Address { get; }

    public GrpcChannel Channel { get; }

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    public static async Task<WorkerProcess> StartAsync(string service, params string[] settings)
    {
        var process = new Executable($"Mesh.{service}", ["--urls=http://127.0.0.1:0", .. settings]);
        try
        {
            return new(process, await process.AddressAsync());
        }
        catch
        {
            process.Dispose();
            throw;
        }
    }

    /// <summary>A solve that only its time limit ends.</summary>
    public static SolveRequest Hard(int seconds) =>
        new() { Scenario = Scenarios.Grid(16), Options = new() { Gap = 0, TimeLimit = new() { Seconds = seconds } } };

    public static SolveRequest Easy() => new() { Scenario = Scenarios.OneLink() };

    public static Task<T> FirstAsync<T>(IAsyncStreamReader<T> events, Func<T, bool> wanted) =>
        events.ReadAllAsync(Cancelled).FirstAsync(wanted, Cancelled).AsTask().WaitAsync(Patience.Limit, Cancelled);

    public AsyncServerStreamingCall<SolveEvent> Solve(SolveRequest request) =>
        new PlanService.PlanServiceClient(Channel).Solve(request, cancellationToken: Cancelled);

    public async Task<Plan> PlanAsync(SolveRequest request)
    {
        using var call = Solve(request);
        return (await FirstAsync(call.ResponseStream, next => next.Plan is not null)).Plan;
    }

    public async Task<bool> IsServingAsync(string service) =>
        (await new Health.HealthClient(Channel).CheckAsync(new() { Service = service }, cancellationToken: Cancelled))
        .Status == HealthCheckResponse.Types.ServingStatus.Serving;

    public void Dispose()
    {
        Channel.Dispose();
        Process.Dispose();
    }
}
