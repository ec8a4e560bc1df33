using System.Security.Authentication;
using Google.Rpc;
using Grpc.Core;

namespace Mesh.Client;

/// <summary>One call's allowance of further attempts. Workers keep no state, so any call is safe to repeat.</summary>
/// <param name="closed">Whether the client was disposed, which looks like a lost worker.</param>
internal sealed class Retries(int allowed, string server, Func<bool> closed)
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    private int _used;
    private bool _wasSilent;

    /// <summary>Restores the allowance: a long session may outlive any number of workers.</summary>
    public void Reset() => (_used, _wasSilent) = (0, false);

    /// <summary>Ends the allowance, for a call whose answer is partly handed over.</summary>
    public void Forgo() => _used = allowed;

    /// <summary>Returns when it is time for another attempt, or throws what the caller is to see.</summary>
    public async Task PauseOrThrowAsync(RpcException error, CancellationToken cancelled)
    {
        cancelled.ThrowIfCancellationRequested();

        // Silence takes long to tell, and a second try is all that it needs to reach another gateway.
        var isSilent = Transport.WasSilent(error);
        if (isSilent && _wasSilent)
            Forgo();
        _wasSilent = isSilent;
        if (_used >= allowed || closed() || LeastPause(error) is not { } least || least > LongestPause)
            throw MeshException.From(error, server);

        // Chance keeps callers that failed together from coming back together.
        var backoff = Math.Min(Math.Pow(2, _used++), LongestPause / FirstPause) * FirstPause;
        await Task.Delay(least + backoff * (0.5 + Random.Shared.NextDouble() / 2), cancelled).ConfigureAwait(false);
    }

    /// <summary>Null when another attempt would end the same way.</summary>
    private static TimeSpan? LeastPause(RpcException error)
    {
        var status = error.GetRpcStatus();
        TimeSpan? hint = status?.GetDetail<RetryInfo>()?.RetryDelay is { Seconds: >= 0, Nanos: >= 0 } delay
            ? delay.ToTimeSpan()
            : null;
        return error.StatusCode switch
        {
            _ when error.Status.DebugException?.InnerException is AuthenticationException => null,
            // Without a hint it is the message that is too large.
            StatusCode.ResourceExhausted => hint,
            StatusCode.Unavailable => hint ?? TimeSpan.Zero,
            // A proxy may reset the stream of a server that died. A service's own verdict comes with details.
            StatusCode.Cancelled or StatusCode.Internal when status is null => TimeSpan.Zero,
            _ => null,
        };
    }
}
