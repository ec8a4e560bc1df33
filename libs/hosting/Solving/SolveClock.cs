using Google.Protobuf.WellKnownTypes;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>The time limit and the progress stream of one solve. Make it as the request arrives.</summary>
/// <param name="time">Measures the time limit, and how long the stream has been silent.</param>
public sealed class SolveClock(TimeProvider time)
{
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(55);
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMilliseconds(500);

    private readonly long _arrival = time.GetTimestamp();

    // Only the latest report is kept, so a slow reader costs the solver neither time nor memory.
    private volatile SolveProgress _latest = new("starting");

    public TimeSpan Elapsed => time.GetElapsedTime(_arrival);

    /// <summary>How long the work waited for its turn; null if it did not have to.</summary>
    public TimeSpan? Queued { get; private set; }

    /// <summary>Computes off the thread pool, which must stay free for calls. Never starts once cancelled.</summary>
    public static Task<T> OnOwnThread<T>(Func<T> compute, CancellationToken cancelled) =>
        ComputeThreads.Run(compute, cancelled);

    /// <summary>Does the work while streaming its progress. It outlasts the work and the last write.</summary>
    /// <param name="work">Must return at once, as that of a <see cref="SolveGate"/> does.</param>
    /// <param name="write">Is called at once, then at least every second and at most 20 times a second.</param>
    public async Task<T> RunAsync<T>(
        TimeSpan timeLimit, Func<SolveControl, Task<T>> work, Func<Progress, Task> write, CancellationToken cancelled)
    {
        cancelled.ThrowIfCancellationRequested();
        using var abandoned = CancellationTokenSource.CreateLinkedTokenSource(cancelled);
        using var stint = new Stint(new(Keep, CancellationToken.None, abandoned.Token), timeLimit - Elapsed, time);
        var working = work(stint.Control);

        // A refusal comes before any message: only then may a gateway, or gRPC's retry policy, try another replica.
        if (working.IsFaulted || working.IsCanceled)
            return await working;
        try
        {
            await PumpAsync(working, write);
        }
        catch
        {
            await abandoned.CancelAsync();
            await ((Task)working).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }

        return await working;
    }

    /// <summary>A wait ends with the report that follows it.</summary>
    private void Keep(SolveProgress progress)
    {
        if (_latest == SolveGate.Waiting)
            Queued = Elapsed;
        _latest = progress;
    }

    private async Task PumpAsync(Task working, Func<Progress, Task> write)
    {
        SolveProgress? sent = null;
        var sentAt = TimeSpan.Zero;
        do
        {
            var latest = _latest;
            if (latest != sent || Elapsed - sentAt >= LongestSilence)
            {
                (sent, sentAt) = (latest, Elapsed);
                await write(Message(latest, sentAt));
            }

            await working.WaitAsync(ShortestPause).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        while (!working.IsCompleted);
    }

    private static Progress Message(SolveProgress progress, TimeSpan elapsed)
    {
        var message = new Progress { Phase = progress.Phase, Elapsed = elapsed.ToDuration() };
        (message.Done, message.Total) = progress.Count;
        if (progress.Objective is { } objective && double.IsFinite(objective))
            message.Objective = objective;
        if (progress.Bound is { } bound && double.IsFinite(bound))
            message.Bound = bound;
        if (progress.Gap is { } gap && double.IsFinite(gap))
            message.Gap = gap;
        return message;
    }
}
