namespace Mesh.Numerics;

/// <summary>
/// Threads for computing, apart from the thread pool, which must stay free for calls, timers and keepalives. A task
/// never waits: it takes an idle thread or a new one. Callers bound how many run at once.
/// </summary>
public sealed class ComputeThreads : TaskScheduler
{
    private static readonly TimeSpan LongestIdle = TimeSpan.FromSeconds(20);

    [ThreadStatic]
    private static bool _isOwnThread;

    private readonly Queue<Task> _waiting = new();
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
        lock (_waiting)
        {
            _waiting.Enqueue(task);
            if (_waiting.Count <= _idle)
            {
                Monitor.Pulse(_waiting);
                return;
            }
        }

        new Thread(Work) { IsBackground = true, Name = "Mesh compute" }.UnsafeStart();
    }

    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) =>
        _isOwnThread && TryExecuteTask(task);

    protected override IEnumerable<Task> GetScheduledTasks()
    {
        lock (_waiting)
            return [.. _waiting];
    }

    private void Work()
    {
        _isOwnThread = true;
        while (RunNext())
        {
        }
    }

    /// <summary>A method of its own, so that an idle thread does not keep its last task's result alive.</summary>
    private bool RunNext()
    {
        Task? task;
        lock (_waiting)
        {
            while (!_waiting.TryDequeue(out task))
            {
                _idle++;
                var isWoken = Monitor.Wait(_waiting, LongestIdle);
                _idle--;
                if (!isWoken && _waiting.Count == 0)
                    return false;
            }
        }

        TryExecuteTask(task);
        return true;
    }
}
