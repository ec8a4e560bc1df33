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

    /// <summary>For a server that is waited for without end, so that its return is soon seen.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    private int _used;
    private int _waits;
    private bool _wasSilent;

    /// <summary>Restores the allowance: a long session may outlive any number of workers.</summary>
    public void Reset() => (_used, _waits, _wasSilent) = (0, 0, false);

    /// <summary>Ends the allowance, for a call whose answer is partly handed over.</summary>
    public void Forgo() => _used = allowed;

    /// <summary>What the caller would see, were this failure the last.</summary>
    public MeshException Describe(RpcException error) => MeshException.From(error, server);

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

        await Task.Delay(least + Backoff(_used++, LongestPause), cancelled).ConfigureAwait(false);
    }

    /// <summary>Like <see cref="PauseOrThrowAsync"/>, but it uses up no attempt, and only a verdict ends it.</summary>
    /// <param name="waiting">Hears why, before the pause.</param>
    public async Task WaitOrThrowAsync(RpcException error, Action<MeshException> waiting, CancellationToken cancelled)
    {
        cancelled.ThrowIfCancellationRequested();
        if (closed() || (Transport.WasSilent(error) ? TimeSpan.Zero : LeastPause(error)) is not { } least)
            throw MeshException.From(error, server);
        waiting(MeshException.From(error, server));
        var pause = (least < LongestPause ? least : LongestPause) + Backoff(_waits++, LongestWait);
        await Task.Delay(pause, cancelled).ConfigureAwait(false);
    }

    /// <summary>Chance keeps callers that failed together from coming back together.</summary>
    private static TimeSpan Backoff(int attempt, TimeSpan longest) =>
        Math.Min(Math.Pow(2, attempt), longest / FirstPause) * FirstPause * (0.5 + Random.Shared.NextDouble() / 2);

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
