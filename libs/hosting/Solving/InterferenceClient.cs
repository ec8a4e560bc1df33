using Grpc.Core;
using Grpc.Net.Client;
using Mesh.Model;
using Mesh.V1;
using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>A solver's line to the interference service, at the address in the <c>Interference</c> setting.</summary>
public sealed class InterferenceClient : IDisposable
{
    private const int Attempts = 4;

    private readonly string _address;
    private readonly GrpcChannel _channel;
    private readonly InterferenceService.InterferenceServiceClient _client;

    public InterferenceClient(IConfiguration configuration)
    {
        _address = configuration["Interference"] ?? $"http://127.0.0.1:{DefaultPorts.Interference}";
        // A plain invoker bypasses the channel's reconnection back-off: the first call after an outage succeeds.
        _channel = GrpcChannel.ForAddress(_address, new()
        {
            HttpClient = new(new SocketsHttpHandler
            {
                UseProxy = false,
                EnableMultipleHttp2Connections = true,
                ConnectTimeout = TimeSpan.FromSeconds(5),
            })
            { Timeout = Timeout.InfiniteTimeSpan },
            DisposeHttpClient = true,
            MaxReceiveMessageSize = null,
        });
        _client = new(_channel);
    }

    public async Task<(Reach Reach, IReadOnlyList<string> Warnings)> ReachAsync(
        Scenario scenario, Network network, CancellationToken cancelled)
    {
        var request = new ListReachSetsRequest { Scenario = Topology(scenario) };
        var parts = await CallAsync(ListAsync, cancelled);
        return (
            new(network, [.. parts.SelectMany(part => part.Sets)]), [.. parts.SelectMany(part => part.Warnings)]);

        async Task<List<ListReachSetsResponse>> ListAsync()
        {
            using var call = _client.ListReachSets(request, cancellationToken: cancelled);
            return await call.ResponseStream.ReadAllAsync(cancelled).ToListAsync(cancelled);
        }
    }

    public Task<VerifyResponse> VerifyAsync(Scenario scenario, Plan plan, CancellationToken cancelled) => CallAsync(
        () => _client.VerifyAsync(new() { Scenario = scenario, Plan = plan }, cancellationToken: cancelled)
            .ResponseAsync,
        cancelled);

    public void Dispose() => _channel.Dispose();

    /// <summary>Flows play no part in reach, and are often most of a scenario.</summary>
    public static Scenario Topology(Scenario scenario) => new()
    {
        Nodes = { scenario.Nodes },
        Links = { scenario.Links },
        Radio = scenario.Radio,
        Interference = scenario.Interference,
        Channels = scenario.Channels,
    };

    /// <summary>Waits out a short overload, which would otherwise throw a finished solve away.</summary>
    private async Task<T> CallAsync<T>(Func<Task<T>> call, CancellationToken cancelled)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return await call();
            }
            catch (RpcException error)
            {
                if (attempt == Attempts || RpcErrors.RetryDelay(error) is not { } delay)
                    throw Explain(error, cancelled);
                await Task.Delay(delay * attempt, cancelled);
            }
        }
    }

    private Exception Explain(RpcException error, CancellationToken cancelled)
    {
        if (cancelled.IsCancellationRequested)
            return new OperationCanceledException(cancelled);
        if (error.GetRpcStatus() is { } refusal)
            return refusal.ToRpcException();
        if (error.StatusCode == StatusCode.ResourceExhausted)
        {
            return RpcErrors.Create(
                error.StatusCode, "LIMIT_EXCEEDED",
                $"The interference service refused a message: {error.Status.Detail} (Limits:MaxMessageBytes)");
        }

        return RpcErrors.Create(
            StatusCode.Unavailable, "INTERFERENCE_UNAVAILABLE",
            $"The interference service at {_address} does not answer ({error.StatusCode}). " +
            "Start it, or give its address in the worker's Interference setting.");
    }
}
