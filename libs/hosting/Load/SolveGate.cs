using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Grpc.Core;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Whether work may be refused for want of room.</summary>
public enum Admission
{
    /// <summary>The first work of a call: refused when the queue is full.</summary>
    New,

    /// <summary>More work for a stream that was let in. It always waits, and a stream has one such at a time.</summary>
    Continuing,
}

/// <summary>
/// Gives a worker's computing out in turns, first come first served. Nothing is written to a client during a turn's
/// own work, so a client that does not read cannot keep one.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and turns may outlast the host.")]
public sealed class SolveGate(LoadSettings settings, Shutdown shutdown)
{
    /// <summary>
    /// How long a call still waits once its time is up. Those ahead with the same limit are wrapping up by then.
    /// </summary>
    private static readonly TimeSpan Overtime = TimeSpan.FromSeconds(2);

    private readonly SemaphoreSlim _turns = new(settings.MaxSolves);
    private int _queued;
    private double _lastTurnSeconds = 1;

    /// <summary>How many turns are taken.</summary>
    public int Running => settings.MaxSolves - _turns.CurrentCount;

    /// <summary>How many wait for a turn.</summary>
    public int Queued => Volatile.Read(ref _queued);

    /// <summary>Does a solve in its turn, under a control that also hears of a shutdown.</summary>
    /// <exception cref="RpcException">There is no room.</exception>
    /// <exception cref="OperationCanceledException">The caller has gone, or a shutdown left no answer.</exception>
    public async Task<T> SolveAsync<T>(Admission admission, SolveControl control, Func<SolveControl, Task<T>> work)
    {
        using var turn = await QueueAsync(admission, control);
        using var timeUp = CancellationTokenSource.CreateLinkedTokenSource(control.TimeUp, shutdown.WrapUp);
        using var cancelled = CancellationTokenSource.CreateLinkedTokenSource(control.Cancelled, shutdown.Overdue);
        try
        {
            return await work(new(control.Report, timeUp.Token, cancelled.Token));
        }
        catch (Exception error) when (shutdown.Overdue.IsCancellationRequested
            || shutdown.WrapUp.IsCancellationRequested && error.GetBaseException() is UndecidedException)
        {
            throw new OperationCanceledException(shutdown.Begun);
        }
    }

    /// <summary>Does a short piece of work in its turn, on the thread pool. A shutdown lets it finish.</summary>
    /// <exception cref="RpcException">There is no room.</exception>
    public async Task<T> ComputeAsync<T>(Admission admission, Func<T> work, CancellationToken cancelled)
    {
        using var turn = await EnterAsync(admission, cancelled);
        return work();
    }

    /// <summary>A method hears only that its time is up: this tells a shutdown from the time limit.</summary>
    public StopReason Explain(StopReason reason) =>
        reason == StopReason.TimeLimit && shutdown.WrapUp.IsCancellationRequested ? StopReason.Shutdown : reason;

    /// <summary>The hint is how often a turn comes free, if all are as long as the last.</summary>
    internal RpcException Refusal(string why) => RpcErrors.Overloaded(
        $"The worker is busy: {why}. Try again shortly, or add replicas.",
        TimeSpan.FromSeconds(Math.Clamp(Volatile.Read(ref _lastTurnSeconds) / settings.MaxSolves, 0.1, 5)));

    private async Task<Turn> QueueAsync(Admission admission, SolveControl control)
    {
        // What has not started when a shutdown begins is better off on another replica.
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(control.Cancelled, shutdown.Begun);
        var entering = EnterAsync(admission, patience.Token);
        if (entering.IsCompleted)
            return await entering;

        control.Report(new("queued"));
        await using var overtime =
            admission == Admission.New ? control.TimeUp.Register(() => patience.CancelAfter(Overtime)) : default;
        try
        {
            return await entering;
        }
        catch (OperationCanceledException)
            when (!control.Cancelled.IsCancellationRequested && !shutdown.Begun.IsCancellationRequested)
        {
            throw Refusal("the time limit passed before the call's turn came (Load:MaxSolves)");
        }
    }

    private async Task<Turn> EnterAsync(Admission admission, CancellationToken cancelled)
    {
        if (_turns.Wait(0, cancelled))
            return new(this);

        try
        {
            if (Interlocked.Increment(ref _queued) > settings.MaxQueued && admission == Admission.New)
            {
                throw Refusal(
                    $"it runs {settings.MaxSolves} at once and lets {settings.MaxQueued} wait " +
                    "(Load:MaxSolves, Load:MaxQueued)");
            }

            await _turns.WaitAsync(cancelled);
            return new(this);
        }
        finally
        {
            Interlocked.Decrement(ref _queued);
        }
    }

    private sealed class Turn(SolveGate gate) : IDisposable
    {
        private readonly long _start = Stopwatch.GetTimestamp();

        public void Dispose()
        {
            Volatile.Write(ref gate._lastTurnSeconds, Stopwatch.GetElapsedTime(_start).TotalSeconds);
            gate._turns.Release();
        }
    }
}
