using System.Threading.Channels;
using Grpc.Core;
using Mesh.V1;

namespace Mesh.Client;

/// <summary>
/// A network being followed: send what happens to it, and read the plans. Any thread may send; one at a time may read.
/// Disposing ends the call at once and frees its worker.
/// </summary>
public sealed class TrackSession : IDisposable
{
    private readonly Channel<TrackRequest> _outbox = Channel.CreateUnbounded<TrackRequest>();
    private readonly AsyncDuplexStreamingCall<TrackRequest, TrackEvent> _call;
    private readonly IProgress<Progress>? _progress;
    private readonly string _server;
    private readonly CancellationToken _cancelled;

    internal TrackSession(
        AsyncDuplexStreamingCall<TrackRequest, TrackEvent> call, TrackStart start, IProgress<Progress>? progress,
        string server, CancellationToken cancelled)
    {
        (_call, _progress, _server, _cancelled) = (call, progress, server, cancelled);
        _outbox.Writer.TryWrite(new() { Start = start });
        _ = WriteAsync();
    }

    /// <summary>Sends a change without waiting. Those that arrive during a solve share the next plan.</summary>
    /// <exception cref="InvalidOperationException">The session is completed or disposed.</exception>
    public void Send(Change change)
    {
        if (!_outbox.Writer.TryWrite(new() { Change = change.Clone() }))
            throw new InvalidOperationException("The session takes no more changes.");
    }

    /// <summary>Says that no more changes will come. Reading ends once all that were sent are answered.</summary>
    public void Complete() => _outbox.Writer.TryComplete();

    /// <summary>The next update, refusal or failure; first comes the update for the start. Null at the end.</summary>
    /// <exception cref="MeshException">The start was refused, or the call broke.</exception>
    public async Task<TrackEvent?> ReadAsync()
    {
        try
        {
            while (await _call.ResponseStream.MoveNext(_cancelled).ConfigureAwait(false))
            {
                var next = _call.ResponseStream.Current;
                if (next.Progress is { } step)
                    _progress?.Report(step);
                else if (next.EventCase is not (TrackEvent.EventOneofCase.Heartbeat or TrackEvent.EventOneofCase.None))
                    return next;
            }

            return null;
        }
        catch (RpcException error)
        {
            _cancelled.ThrowIfCancellationRequested();
            throw MeshException.From(error, _server);
        }
    }

    /// <summary>All that <see cref="ReadAsync"/> would give, to the end.</summary>
    public async IAsyncEnumerable<TrackEvent> ReadAllAsync()
    {
        while (await ReadAsync().ConfigureAwait(false) is { } next)
            yield return next;
    }

    public void Dispose()
    {
        _call.Dispose();
        Complete();
    }

    private async Task WriteAsync()
    {
        try
        {
            await foreach (var request in _outbox.Reader.ReadAllAsync(_cancelled).ConfigureAwait(false))
                await _call.RequestStream.WriteAsync(request, _cancelled).ConfigureAwait(false);
            await _call.RequestStream.CompleteAsync().ConfigureAwait(false);
        }
        catch (Exception error)
            when (error is RpcException or IOException or InvalidOperationException or OperationCanceledException)
        {
            // A write fails only when the call has ended, and it is the reader who is told why.
        }
    }
}
