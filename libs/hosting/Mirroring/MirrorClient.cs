using Grpc.Core;
using Mesh.V1;

namespace Mesh.Hosting.Mirroring;

/// <summary>
/// One <c>Track</c> call's line to the interference service, for one question at a time. Replicas and retries are the
/// <see cref="InterferenceClient"/>'s, and so are the questions to a replica that keeps no mirrors.
/// </summary>
internal sealed class MirrorClient(InterferenceClient client) : IInterference, IDisposable
{
    private MirrorStream? _stream;
    private bool _isUnknown;

    public async Task<FetchedReach> FetchReachAsync(Scenario scenario, CancellationToken cancelled) =>
        await AskAsync((stream, wanted) => stream.FetchReachAsync(scenario, wanted), cancelled)
        ?? await ((IInterference)client).FetchReachAsync(scenario, cancelled);

    public async Task<VerifyResponse> VerifyAsync(VerifyRequest request, CancellationToken cancelled) =>
        await AskAsync((stream, wanted) => stream.VerifyAsync(request, wanted), cancelled)
        ?? await client.VerifyAsync(request, cancelled);

    public void Dispose() => _stream?.Dispose();

    private async Task<T?> AskAsync<T>(Func<MirrorStream, CancellationToken, Task<T?>> ask, CancellationToken cancelled)
        where T : class
    {
        return _isUnknown ? null : await client.CallAsync(AskReplicaAsync, cancelled);

        async Task<T?> AskReplicaAsync(ChannelBase replica, CallOptions options)
        {
            using var wanted = CancellationTokenSource.CreateLinkedTokenSource(cancelled);
            wanted.CancelAfter(client.Deadline);
            try
            {
                if (_stream is { IsOpen: true } && _stream.Replica == replica
                    && await ask(_stream, wanted.Token) is { } answer)
                {
                    return answer;
                }

                _stream?.Dispose();
                return await ask(_stream = new(replica), wanted.Token);
            }
            catch (RpcException error) when (error.StatusCode == StatusCode.Unimplemented)
            {
                _isUnknown = true;
                return null;
            }
            catch (Exception error) when (error is RpcException or OperationCanceledException
                && wanted.IsCancellationRequested)
            {
                cancelled.ThrowIfCancellationRequested();
                throw new RpcException(new(StatusCode.DeadlineExceeded, ""));
            }
        }
    }
}
