using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;

namespace Mesh.Numerics;

/// <summary>
/// Threads for computing, apart from the thread pool, which must stay free for calls, timers and keepalives. A task
/// never waits: it takes an idle thread or a new one. Callers bound how many run at once.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The one instance lasts as long as the process.")]
public sealed class ComputeThreads : TaskScheduler
{
    private static readonly TimeSpan LongestIdle = TimeSpan.FromSeconds(20);

    [ThreadStatic]
    private static bool _isOwnThread;

    private readonly ConcurrentQueue<Task> _waiting = new();

    // It spins before it sleeps, which spares the short parallel loops of a small solve a wake-up each.
    private readonly SemaphoreSlim _calls = new(0);
    private int _idle;

    private ComputeThreads()
    {
    }

    public static ComputeThreads Scheduler { get; } = new();

    /// <summary>Never starts once cancelled.</summary>
    public static Task<T> Run<T>(Func<T> compute, CancellationToken cancelled) =>
        Task.Factory.StartNew(compute, cancelled, TaskCreationOptions.DenyChildAttach, Scheduler);

    protected override void QueueTask(Task task)
    {
        _waiting.Enqueue(task);
        if (TryClaimIdleThread())
            _calls.Release();
        else
            new Thread(Work) { IsBackground = true, Name = "Mesh compute" }.UnsafeStart();
    }

    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) =>
        _isOwnThread && TryExecuteTask(task);

    protected override IEnumerable<Task> GetScheduledTasks() => _waiting;

    private bool TryClaimIdleThread()
    {
        for (int idle; (idle = Volatile.Read(ref _idle)) > 0;)
        {
            if (Interlocked.CompareExchange(ref _idle, idle - 1, idle) == idle)
                return true;
        }

        return false;
    }

    /// <summary>Each start and each call stands for one task. A thread leaves only if nobody has claimed it.</summary>
    private void Work()
    {
        _isOwnThread = true;
        do
        {
            RunNext();
            Interlocked.Increment(ref _idle);
        }
        while (_calls.Wait(LongestIdle) || !TryClaimIdleThread() && _calls.Wait(Timeout.Infinite));
    }

    /// <summary>A method of its own, so that an idle thread does not keep its last task's result alive.</summary>
    private void RunNext()
    {
        if (_waiting.TryDequeue(out var task))
            TryExecuteTask(task);
    }
}
