using System.Threading.Channels;
using Grpc.Core;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Reads a stream's changes while a solve runs, so that the next solve can take them all at once.</summary>
internal sealed class Inbox : IAsyncDisposable
{
    /// <summary>With this many waiting, reading pauses and flow control holds the sender back.</summary>
    private const int Capacity = 10_000;

    /// <summary>The same for changes that can be as large as a scenario.</summary>
    private const int LargeCapacity = 4;

    private readonly SemaphoreSlim _roomForLarge = new(LargeCapacity);
    private readonly Channel<Change> _waiting = Channel.CreateBounded<Change>(Capacity);
    private readonly CancellationTokenSource _closed;
    private readonly Task _reading;

    public Inbox(IAsyncStreamReader<TrackRequest> requests, CancellationToken cancelled)
    {
        _closed = CancellationTokenSource.CreateLinkedTokenSource(cancelled);
        _reading = Task.Run(() => ReadAsync(requests), CancellationToken.None);
    }

    /// <summary>All changes that wait, each with an id; none if none came in time; null after the last.</summary>
    public async Task<Change[]?> TakeAsync(TimeSpan patience)
    {
        using var wait = CancellationTokenSource.CreateLinkedTokenSource(_closed.Token);
        wait.CancelAfter(patience);
        try
        {
            if (!await _waiting.Reader.WaitToReadAsync(wait.Token))
                return null;
        }
        catch (OperationCanceledException) when (wait.IsCancellationRequested && !_closed.IsCancellationRequested)
        {
            return [];
        }

        var changes = new Change[_waiting.Reader.Count];
        for (var index = 0; index < changes.Length; index++)
            changes[index] = await _waiting.Reader.ReadAsync(_closed.Token);
        if (changes.Count(IsLarge) is > 0 and var large)
            _roomForLarge.Release(large);
        return changes;
    }

    public async ValueTask DisposeAsync()
    {
        await _closed.CancelAsync();
        await _reading;
        _closed.Dispose();
        _roomForLarge.Dispose();
    }

    private static bool IsLarge(Change change) => change is { Snapshot: not null } or { Batch: not null };

    private async Task ReadAsync(IAsyncStreamReader<TrackRequest> requests)
    {
        try
        {
            for (var number = 1L; await requests.MoveNext(_closed.Token); number++)
            {
                // Any other message, such as a second start, is refused as a change that says nothing.
                var change = requests.Current.Change ?? new();
                if (change.Id.Length == 0)
                    change.Id = $"{number}";
                if (IsLarge(change))
                    await _roomForLarge.WaitAsync(_closed.Token);
                await _waiting.Writer.WriteAsync(change, _closed.Token);
            }

            _waiting.Writer.Complete();
        }
        catch (Exception error)
        {
            _waiting.Writer.Complete(error);
        }
    }
}
