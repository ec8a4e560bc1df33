using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Hosting;

/// <summary>
/// Finds the best few proposals while solving as few as it can. It counts the flows that each cuts or connects, screens
/// those that are level on that, and then gives each a <see cref="Heat"/>, the most hopeful first.
/// </summary>
/// <param name="from">The answer that each solve starts from.</param>
internal sealed class Race(Baseline baseline, Workshop workshop, Standings standings, Answer from)
{
    /// <summary>The share of the time that counting may take.</summary>
    private const double CountingShare = 0.3;

    /// <summary>Screening leaves the time that the solves are likely to need, but has between these shares.</summary>
    private const double LeastScreening = 0.4, MostScreening = 0.85;

    private readonly History _history = new(new(from.Plan, from.Network, 1), from, keepsReach: true);

    /// <summary>The most promising first, without those that a twin runs for.</summary>
    private readonly Runner[] _runners = [.. standings.Runners.Except(PairTwins(standings.Runners))
        .OrderByDescending(runner => runner.Proposal.Promise)];

    /// <summary>What its progress is called.</summary>
    public string Phase { get; init; } = "candidates";

    /// <summary>Is called whenever the list has changed.</summary>
    public Action OnNews { get; init; } = () => { };

    /// <summary>Goes on from where the last run ended, if there was one.</summary>
    public async Task RunAsync(Stint stint)
    {
        await CountFlowsAsync(stint);
        var tiers = new Queue<Runner[]>(
            from runner in _runners
            where runner is { Tier: not null, Fate: Fate.NotTried }
            group runner by runner.Tier into tier
            orderby tier.Key descending
            select tier.ToArray());
        var open = tiers.Sum(tier => tier.Length);
        while (tiers.Count > 0)
        {
            // Tiers that fit into the list whole need no screening, and are solved together.
            List<Runner> next = [];
            for (var free = standings.FreePlaces; tiers.Count > 0 && next.Count + tiers.Peek().Length <= free;)
                next.AddRange(tiers.Dequeue());
            if (next.Count == 0)
                next.AddRange(await ScreenAsync(tiers.Dequeue(), stint));
            await ForEachAsync(next, stint, Phase, (_runners.Length - open, _runners.Length), SettleAsync);
            open -= next.Count;
        }

        foreach (var runner in _runners)
        {
            if (runner.Fate == Fate.NotTried && IsOut(runner))
                runner.Fate = Fate.RuledOut;
            runner.InformTwin();
        }

        Task SettleAsync(Runner runner, Heat heat) => heat.SettleAsync(stint, OnNews);
    }

    /// <summary>Of two failures of the same links, the one that wins a tie runs for both.</summary>
    /// <returns>The others.</returns>
    private static List<Runner> PairTwins(Runner[] runners) =>
    [
        .. runners.Where(runner => runner.Proposal.Outage is not null)
            .OrderBy(runner => runner.Proposal.Label.Candidate.Id, StringComparer.Ordinal)
            .GroupBy(runner => runner.Proposal.Outage!.Links.Order().ToArray(), SequenceComparer.Instance)
            .Where(alike => alike.Count() > 1)
            .Select(alike => alike.First().Twin = alike.ElementAt(1)),
    ];

    /// <summary>Whether the method has a way that is quicker than a solve, on such a network.</summary>
    private bool CanScreen(SolveControl control) => standings.Order.RanksLosses
        ? workshop.Job.Method is IMendingMethod
        : workshop.Job.Method is IBoundingMethod method && method.Bounds(
            from.Network, from.Posed.Reach, workshop.Job.Options.Settings, control,
            _history.WarmStartFor(from.Posed.Surroundings)!).Any();

    private bool IsOut(Runner runner) => runner.Tier is { } tier && standings.Excludes(tier, runner.Hope);

    private async Task CountFlowsAsync(Stint stint)
    {
        using var counting = stint.Take(CountingShare);
        var uncounted = Array.FindAll(_runners, runner => runner.Tier is null);
        await ForEachAsync(uncounted, counting, "routes", (0, uncounted.Length), (runner, heat) =>
        {
            heat.CountFlows();
            runner.InformTwin();
            return Task.CompletedTask;
        });
    }

    /// <returns>The most hopeful first. Those that there was no time for keep their order, after the others.</returns>
    private async Task<IEnumerable<Runner>> ScreenAsync(Runner[] tier, Stint stint)
    {
        var solves = Math.Ceiling((standings.FreePlaces + 1.0) / workshop.Benches.Length);
        using var screening = stint.Take(Math.Clamp(
            1 - solves * baseline.Took.TotalSeconds / Math.Max(1e-6, stint.Left.TotalSeconds), LeastScreening,
            MostScreening));
        var forecast = standings.Forecast();
        if (!Array.TrueForAll(tier, IsOut) && !screening.IsOver && CanScreen(screening.Control))
            await ForEachAsync(tier, screening, "bounds", (0, tier.Length), ScreenOrSettleAsync);
        return tier.OrderByDescending(runner =>
            runner.Proposal.IsHarmless ? double.NegativeInfinity
            : double.IsPositiveInfinity(runner.Hope) ? 0
            : runner.Hope);

        // The most promising is solved at once, so that there is a first finding early.
        Task ScreenOrSettleAsync(Runner runner, Heat heat) => runner == tier[0] && standings.Listed.Length == 0
            ? heat.SettleAsync(stint, OnNews)
            : heat.ScreenAsync(forecast);
    }

    private Task ForEachAsync(
        IReadOnlyList<Runner> runners, Stint stint, string phase, (int Done, int Total) count,
        Func<Runner, Heat, Task> work) => workshop.ForEachAsync(runners, stint, async (runner, bench, control) =>
    {
        if (runner.Fate == Fate.NotTried && IsOut(runner))
            runner.Fate = Fate.RuledOut;
        else if (runner.Fate == Fate.NotTried)
            await work(runner, new(runner, standings, baseline, _history, workshop.Job, bench, control));
        stint.Control.Report(new(phase) { Count = (Interlocked.Increment(ref count.Done), count.Total) });
    });
}
