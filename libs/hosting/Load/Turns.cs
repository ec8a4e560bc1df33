namespace Mesh.Hosting;

/// <summary>The kinds of work. Those of a control loop have turns of their own.</summary>
public enum Lane
{
    Batch,
    Tracking,
    Slots,
}

/// <summary>
/// Counts turns out, first come first served. Those of <see cref="Lane.Batch"/> are for all work, and those of another
/// lane for that lane alone.
/// </summary>
internal sealed class Turns(LoadSettings settings)
{
    private readonly Lock _lock = new();
    private readonly int[] _free = [settings.MaxSolves, settings.ReservedTurns, settings.ReservedTurns];
    private readonly List<(Lane Lane, TaskCompletionSource<Lane> Turn)> _waiting = [];

    public int Running => settings.MaxSolves + 2 * settings.ReservedTurns - _free.Sum();

    public int Queued => _waiting.Count;

    /// <returns>
    /// Null if the queue has no room. Else it gives, in time, the lane to which the turn must be given back.
    /// </returns>
    public Task<Lane>? TryTake(Lane lane, Admission admission, CancellationToken cancelled)
    {
        cancelled.ThrowIfCancellationRequested();
        var turn = new TaskCompletionSource<Lane>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_lock)
        {
            var owner = _free[(int)lane] > 0 ? lane : Lane.Batch;
            if (_free[(int)owner] > 0)
            {
                _free[(int)owner]--;
                return Task.FromResult(owner);
            }

            if (admission == Admission.New && _waiting.Count >= settings.MaxQueued)
                return null;
            _waiting.Add((lane, turn));
        }

        return WaitAsync();

        async Task<Lane> WaitAsync()
        {
            await using var leaving = cancelled.Register(() =>
            {
                lock (_lock)
                {
                    if (_waiting.Remove((lane, turn)))
                        turn.SetCanceled(cancelled);
                }
            });
            return await turn.Task;
        }
    }

    public void GiveBack(Lane owner)
    {
        lock (_lock)
        {
            var next = _waiting.FindIndex(waiter => owner == Lane.Batch || waiter.Lane == owner);
            if (next < 0)
            {
                _free[(int)owner]++;
                return;
            }

            _waiting[next].Turn.SetResult(owner);
            _waiting.RemoveAt(next);
        }
    }
}
