using System.Threading.Channels;
using Grpc.Core;
using Mesh.V1;
using TrackCall = Grpc.Core.AsyncDuplexStreamingCall<Mesh.V1.TrackRequest, Mesh.V1.TrackEvent>;

namespace Mesh.Client;

/// <summary>
/// A network being followed: send what happens to it, and read the plans. Any thread may send; one at a time may read.
/// When its worker is lost, reading resumes on another. Disposing ends the call at once and frees its worker.
/// </summary>
public sealed class TrackSession : IDisposable
{
    private readonly Lock _gate = new();
    private readonly Func<TrackCall> _open;
    private readonly TrackLedger _ledger;
    private readonly Retries _retries;
    private readonly IProgress<Progress>? _progress;
    private readonly CancellationToken _cancelled;
    private TrackCall _call;
    private ChannelWriter<TrackRequest> _outbox;
    private (Action<MeshException> Lost, Action Resumed)? _outage;
    private bool _isLost;

    /// <summary>Whether this call has had progress since its last answer.</summary>
    private bool _isTakenUp;

    private bool _completed;
    private bool _disposed;

    internal TrackSession(
        Func<TrackCall> open, TrackStart start, Retries retries, IProgress<Progress>? progress,
        CancellationToken cancelled)
    {
        (_open, _ledger, _retries, _progress, _cancelled) = (open, new(start), retries, progress, cancelled);
        (_call, _outbox) = Connect();
    }

    /// <summary>Sends a change without waiting. Those that arrive during a solve share the next plan.</summary>
    /// <exception cref="InvalidOperationException">The session is completed or disposed.</exception>
    public void Send(Change change)
    {
        lock (_gate)
        {
            if (_completed)
                throw new InvalidOperationException("The session takes no more changes.");
            _outbox.TryWrite(_ledger.Enter(change));
        }
    }

    /// <summary>Says that no more changes will come. Reading ends once all that were sent are answered.</summary>
    public void Complete()
    {
        lock (_gate)
        {
            _completed = true;
            _outbox.TryComplete();
        }
    }

    /// <summary>
    /// From now on, reading waits without end for a gateway or worker that is down or busy. Only a worker that is lost
    /// in the middle of a solve still uses up a retry, since the change may be what brings workers down.
    /// </summary>
    /// <param name="lost">Called by the reader when such a wait begins.</param>
    /// <param name="resumed">Called by the reader at the first sign of life after that.</param>
    public void KeepTrying(Action<MeshException> lost, Action resumed)
    {
        lock (_gate)
            _outage = (lost, resumed);
    }

    /// <summary>The next update, refusal or failure; first comes the update for the start. Null at the end.</summary>
    /// <exception cref="MeshException">The start was refused, or the call broke and could not be resumed.</exception>
    public async Task<TrackEvent?> ReadAsync()
    {
        while (true)
        {
            try
            {
                return await NextAnswerAsync().ConfigureAwait(false);
            }
            catch (RpcException error)
            {
                await PauseOrThrowAsync(error).ConfigureAwait(false);
                Reconnect();
            }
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
        lock (_gate)
        {
            _disposed = true;
            _call.Dispose();
            Complete();
        }
    }

    private Task PauseOrThrowAsync(RpcException error)
    {
        Action<MeshException>? lost;
        lock (_gate)
        {
            if (_disposed)
                _retries.Forgo();
            lost = _disposed || _isTakenUp ? null : _outage?.Lost;
        }

        return lost is null
            ? _retries.PauseOrThrowAsync(error, _cancelled)
            : _retries.WaitOrThrowAsync(error, Waiting, _cancelled);

        void Waiting(MeshException cause)
        {
            if (!_isLost)
                lost(cause);
            _isLost = true;
        }
    }

    private async Task<TrackEvent?> NextAnswerAsync()
    {
        var parts = new PartJoiner<PlanUpdate>();
        while (await _call.ResponseStream.MoveNext(_cancelled).ConfigureAwait(false))
        {
            var next = _call.ResponseStream.Current;
            if (_isLost)
                _outage?.Resumed();
            _isLost = false;
            if (next.UpdatePart is { } part)
                parts.Add(part);
            if (next.Update is { } rest)
                next.Update = parts.Add(rest);
            if (next.Progress is { } step)
                _progress?.Report(step);
            var isAnswer = next is { Update: not null } or { Refusal: not null } or { Failure: not null };
            lock (_gate)
            {
                _ledger.Settle(next);
                // Signs of life do not count while a change is open: it may be what brings workers down.
                if (next is { Update: not null } or { Refusal: not null } || _ledger.IsSettled)
                    _retries.Reset();
                _isTakenUp = !isAnswer && (_isTakenUp || next.Progress is not null);
            }

            if (isAnswer)
                return next;
        }

        return null;
    }

    private void Reconnect()
    {
        lock (_gate)
        {
            if (_disposed)
                return;
            _call.Dispose();
            _outbox.TryComplete();
            _isTakenUp = false;
            (_call, _outbox) = Connect();
        }
    }

    private (TrackCall, ChannelWriter<TrackRequest>) Connect()
    {
        var (call, outbox) = (_open(), Channel.CreateUnbounded<TrackRequest>());
        foreach (var request in _ledger.Opening())
            outbox.Writer.TryWrite(request);
        if (_completed)
            outbox.Writer.Complete();
        _ = WriteAsync(outbox.Reader, call.RequestStream);
        return (call, outbox.Writer);
    }

    private async Task WriteAsync(ChannelReader<TrackRequest> outbox, IClientStreamWriter<TrackRequest> stream)
    {
        try
        {
            await foreach (var request in outbox.ReadAllAsync(_cancelled).ConfigureAwait(false))
                await stream.WriteAsync(request, _cancelled).ConfigureAwait(false);
            await stream.CompleteAsync().ConfigureAwait(false);
        }
        catch (Exception error)
            when (error is RpcException or IOException or InvalidOperationException or OperationCanceledException)
        {
            // A write fails only when the call has ended, and it is the reader who is told why.
        }
    }
}
