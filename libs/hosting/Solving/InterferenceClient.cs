using Grpc.Core;
using Mesh.Model;
using Mesh.V1;
using Microsoft.Extensions.Configuration;
using Client = Mesh.V1.InterferenceService.InterferenceServiceClient;

namespace Mesh.Hosting;

/// <summary>A solver's line to the interference service. It outlives the loss of a replica.</summary>
public sealed class InterferenceClient(IConfiguration configuration, PeerSettings peers) : IInterference, IDisposable
{
    private const int Attempts = 4;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private readonly InterferenceReplicas _replicas = new(configuration, peers);

    internal TimeSpan Deadline { get; } = TimeSpan.FromSeconds(peers.DeadlineSeconds);

    public async Task<(Reach Reach, IReadOnlyList<string> Warnings)> ReachAsync(
        Scenario scenario, Network network, CancellationToken cancelled)
    {
        var reach = await ((IInterference)this).FetchReachAsync(scenario, cancelled);
        return (reach.Index(network), reach.Warnings);
    }

    /// <summary>All pages of the answer, as one.</summary>
    public Task<ListReachSetsResponse> ListReachSetsAsync(Scenario scenario, CancellationToken cancelled)
    {
        var request = new ListReachSetsRequest { Scenario = Topology(scenario) };
        return CallAsync(ListAsync, cancelled);

        async Task<ListReachSetsResponse> ListAsync(ChannelBase replica, CallOptions options)
        {
            using var call = new Client(replica).ListReachSets(request, options);
            var whole = new ListReachSetsResponse();
            while (await call.ResponseStream.MoveNext(cancelled).ConfigureAwait(false))
                whole.MergeFrom(call.ResponseStream.Current);
            return whole;
        }
    }

    public Task<VerifyResponse> VerifyAsync(VerifyRequest request, CancellationToken cancelled) =>
        CallAsync((replica, options) => new Client(replica).VerifyAsync(request, options).ResponseAsync, cancelled);

    async Task<FetchedReach> IInterference.FetchReachAsync(Scenario scenario, CancellationToken cancelled)
    {
        var listed = await ListReachSetsAsync(scenario, cancelled);
        return new(Index, listed.Warnings);

        Reach Index(Network network)
        {
            var reach = new Reach(network, listed.Sets);

            // The calls that brought them are still on the stack, and would keep them for the whole solve.
            listed.Sets.Clear();
            return reach;
        }
    }

    public void Dispose() => _replicas.Dispose();

    /// <summary>Flows play no part in reach, and are often most of a scenario.</summary>
    public static Scenario Topology(Scenario scenario) => new()
    {
        Nodes = { scenario.Nodes },
        Links = { scenario.Links },
        Radio = scenario.Radio,
        Interference = scenario.Interference,
        Channels = scenario.Channels,
    };

    /// <summary>
    /// Tries each replica, and waits out a short overload or a broken connection, which would otherwise throw a
    /// finished solve away. A replica that kept the call waiting is not asked twice.
    /// </summary>
    internal async Task<T> CallAsync<T>(Func<ChannelBase, CallOptions, Task<T>> call, CancellationToken cancelled)
    {
        HashSet<Uri> failed = [], silent = [];
        RpcException? last = null;
        for (var attempt = 1; ; attempt++)
        {
            while (await _replicas.ChooseAsync(failed, cancelled) is { } replica)
            {
                try
                {
                    return await call(
                        replica.Channel, new(deadline: DateTime.UtcNow + Deadline, cancellationToken: cancelled));
                }
                catch (RpcException error)
                {
                    cancelled.ThrowIfCancellationRequested();
                    last = Refusal(error) is { } refusal ? throw refusal : error;
                    failed.Add(replica.Url);
                    if (WasSilent(error))
                        silent.Add(replica.Url);
                }
            }

            if (attempt == Attempts || failed.Count > 0 && failed.SetEquals(silent))
                throw last?.GetRpcStatus() is { } status ? RpcErrors.Of(status) : Outage(last);
            await Task.Delay(attempt * ((last is null ? null : RpcErrors.RetryDelay(last)) ?? Pause), cancelled);
            failed.IntersectWith(silent);
        }
    }

    /// <summary>The error to pass on, if every replica would answer the same.</summary>
    private static RpcException? Refusal(RpcException error) =>
        error.StatusCode == StatusCode.Unavailable || RpcErrors.RetryDelay(error) is not null ? null
        : error.GetRpcStatus() is { } status ? RpcErrors.Of(status)
        : error.StatusCode == StatusCode.ResourceExhausted ? RpcErrors.Create(
            error.StatusCode, "LIMIT_EXCEEDED",
            $"The interference service refused a message: {error.Status.Detail} (Limits:MaxMessageBytes)")
        : null;

    /// <summary>.NET reports a ping that got no answer as a protocol error.</summary>
    private static bool WasSilent(RpcException error) =>
        error.Status.DebugException?.GetBaseException() is HttpProtocolException { ErrorCode: 1 } or TimeoutException
        || error.StatusCode == StatusCode.DeadlineExceeded;

    private RpcException Outage(RpcException? last) => RpcErrors.Create(
        StatusCode.Unavailable, "INTERFERENCE_UNAVAILABLE",
        $"The interference service at {_replicas} " +
        (last?.StatusCode == StatusCode.DeadlineExceeded
            ? $"gave no answer in {Deadline.TotalSeconds} s (Peers:DeadlineSeconds)."
            : "does not answer. Start it, or give its address in the worker's Interference setting."));
}
