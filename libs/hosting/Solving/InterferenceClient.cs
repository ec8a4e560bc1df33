using Grpc.Core;
using Grpc.Net.Client;
using Mesh.Model;
using Mesh.V1;
using Microsoft.Extensions.Configuration;

namespace Mesh.Hosting;

/// <summary>A solver's line to the interference service, at the address in the <c>Interference</c> setting.</summary>
public sealed class InterferenceClient : IDisposable
{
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
        List<ReachSet> sets = [];
        List<string> warnings = [];
        try
        {
            using var call =
                _client.ListReachSets(new() { Scenario = Topology(scenario) }, cancellationToken: cancelled);
            await foreach (var part in call.ResponseStream.ReadAllAsync(cancelled))
            {
                sets.AddRange(part.Sets);
                warnings.AddRange(part.Warnings);
            }
        }
        catch (RpcException error)
        {
            throw Explain(error, cancelled);
        }

        return (new(network, sets), warnings);
    }

    public async Task<VerifyResponse> VerifyAsync(Scenario scenario, Plan plan, CancellationToken cancelled)
    {
        try
        {
            return await _client.VerifyAsync(new() { Scenario = scenario, Plan = plan }, cancellationToken: cancelled);
        }
        catch (RpcException error)
        {
            throw Explain(error, cancelled);
        }
    }

    public void Dispose() => _channel.Dispose();

    /// <summary>Flows play no part in reach, and are often most of a scenario.</summary>
    private static Scenario Topology(Scenario scenario) => new()
    {
        Nodes = { scenario.Nodes },
        Links = { scenario.Links },
        Radio = scenario.Radio,
        Interference = scenario.Interference,
        Channels = scenario.Channels,
    };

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
