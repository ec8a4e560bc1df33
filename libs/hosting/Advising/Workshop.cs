using Mesh.Hosting.Mirroring;
using Mesh.Model;
using Mesh.Numerics;
using Microsoft.Extensions.Logging;

namespace Mesh.Hosting;

/// <summary>A call's <see cref="Workbench"/> for each core, and the time that one solve may take.</summary>
internal sealed class Workshop : IDisposable
{
    /// <summary>To save memory, solves that run side by side have at most this many links between them.</summary>
    private const int MaxLinksAtOnce = 80_000;

    /// <summary>The shares of the time limit at which a solve is cut off.</summary>
    private const double BaselineShare = 1.0 / 3, CandidateShare = 0.2;

    /// <summary>
    /// A method with no bound does as much work as it is given time for. Each of its solves is sized to the geometric
    /// mean of this and the limit, so that a longer limit buys both more candidates and better plans.
    /// </summary>
    private const double UnitSeconds = 0.025;

    private readonly MirrorClient[] _mirrors;

    public Workshop(Job job, Network network, InterferenceClient interference, SolveGate gate, ILogger logger)
    {
        var limit = job.Options.TimeLimit;
        double? effort = job.Method is ISteadyMethod ? Math.Sqrt(UnitSeconds * limit.TotalSeconds) : null;
        (Job, BaselineJob) = (Within(job, CandidateShare * limit, effort), Within(job, BaselineShare * limit, effort));
        var count = Math.Clamp(MaxLinksAtOnce / network.Links.Length, 1, Environment.ProcessorCount);
        _mirrors = [.. Enumerable.Range(0, count).Select(_ => new MirrorClient(interference))];
        Benches = Array.ConvertAll(_mirrors, mirror => new Workbench(mirror, gate, logger));
    }

    /// <summary>How to solve a candidate.</summary>
    public Job Job { get; }

    public Job BaselineJob { get; }

    public Workbench[] Benches { get; }

    /// <summary>Begins the items in order, side by side, until the stint is over. A failure ends all.</summary>
    /// <param name="work">Its control cancels it when the stint is over.</param>
    public async Task ForEachAsync<T>(IReadOnlyList<T> items, Stint stint, Func<T, Workbench, SolveControl, Task> work)
    {
        var (outer, next) = (stint.Control, -1);
        using var over = CancellationTokenSource.CreateLinkedTokenSource(outer.TimeUp, outer.Cancelled);
        var control = new SolveControl(_ => { }, CancellationToken.None, over.Token);
        await Task.WhenAll(Benches.Select(bench => ComputeThreads.Run(() => WorkAsync(bench), default).Unwrap()));
        outer.Cancelled.ThrowIfCancellationRequested();

        async Task WorkAsync(Workbench bench)
        {
            try
            {
                while (!over.IsCancellationRequested && Interlocked.Increment(ref next) is var own && own < items.Count)
                    await work(items[own], bench, control);
            }
            catch (OperationCanceledException) when (over.IsCancellationRequested)
            {
                // The item stays undone, which its owner can see.
            }
            catch
            {
                await over.CancelAsync();
                throw;
            }
        }
    }

    public void Dispose() => Array.ForEach(_mirrors, mirror => mirror.Dispose());

    private static Job Within(Job job, TimeSpan limit, double? effort) => job with
    {
        Options = job.Options with
        {
            TimeLimit = limit,
            Settings = job.Options.Settings with
            {
                TimeLimitSeconds = effort ?? limit.TotalSeconds,
                IgnoresClock = effort is not null,
            },
        },
    };
}
