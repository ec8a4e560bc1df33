using Mesh.Hosting.Mirroring;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;
using Microsoft.Extensions.Logging;

namespace Mesh.Hosting;

/// <summary>The <see cref="Workbench"/>es of one call, one for each core, and the time that one solve may take.</summary>
internal sealed class Workshop : IDisposable
{
    /// <summary>The solves that run side by side have no more links than this between them, for memory's sake.</summary>
    private const int MaxLinksAtOnce = 80_000;

    /// <summary>The shares of the time limit at which a solve is cut off.</summary>
    private const double BaselineShare = 1.0 / 3, CandidateShare = 0.2;

    /// <summary>
    /// A method that spends all the time that it is given gets the geometric mean of this and the limit, so a longer
    /// limit buys both more candidates and better plans.
    /// </summary>
    private const double UnitSeconds = 0.025;

    private readonly MirrorClient[] _mirrors;

    public Workshop(Job job, Network network, InterferenceClient interference, SolveGate gate, ILogger logger)
    {
        var (limit, isSteady) = (job.Options.TimeLimit, job.Method is ISteadyMethod);
        var even = TimeSpan.FromSeconds(Math.Sqrt(UnitSeconds * limit.TotalSeconds));
        Job = Within(job, isSteady && even < CandidateShare * limit ? even : CandidateShare * limit);
        BaselineJob = isSteady ? Job : Within(job, BaselineShare * limit);

        // Such a method also counts on two cores of its own.
        var cores = Environment.ProcessorCount / (isSteady ? 2 : 1);
        var count = Math.Max(1, Math.Min(cores, MaxLinksAtOnce / network.Links.Length));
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

    private static Job Within(Job job, TimeSpan limit) => job with
    {
        Options = job.Options with
        {
            TimeLimit = limit,
            Settings = job.Options.Settings with { TimeLimitSeconds = limit.TotalSeconds },
        },
    };
}

/// <summary>Where one network at a time is posed and checked, over a mirror of its own.</summary>
internal sealed class Workbench(IInterference interference, SolveGate gate, ILogger logger)
{
    /// <param name="like">Gives its reach, if that still holds.</param>
    public async Task<Posed> PoseAsync(
        Job job, Scenario scenario, Network network, Posed? like, CancellationToken cancelled)
    {
        var given = new GivenRoutes(network, job.Routes);
        if (!Reach.IsNeeded(scenario, job.Method.Problem))
            return new(scenario, given, Reach.Listed(network), []);
        if (like is not null && NetworkComparison.KeepsReachSets(like.Network, network))
            return new(scenario, given, new(network, like.Reach.Nodes, like.Reach.Links), like.Assumptions);
        var fetched = await interference.FetchReachAsync(scenario, cancelled);
        return new(scenario, given, fetched.Index(network), fetched.Warnings);
    }

    public Planning Planning(Job job, Posed posed, SolveControl control) =>
        new(job, posed, interference, gate, logger, control);
}
