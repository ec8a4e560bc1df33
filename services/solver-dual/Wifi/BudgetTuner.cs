using Mesh.Simulation;

namespace Mesh.SolverDual.Wifi;

/// <summary>
/// Sizes a candidate's budgets by simulation. Each moves toward what is spent of it now, times the growth that its link
/// could bear: much while its sender is often idle and loses little, and less than none otherwise.
/// </summary>
internal sealed class BudgetTuner(RatedDesign candidate, long seed)
{
    /// <summary>The share of time for which a sender may have packets waiting.</summary>
    private const double WantedBacklog = 0.9;

    /// <summary>
    /// The shares that the worst flow, and flows on average, may lose: somewhat less than a trial allows.
    /// </summary>
    private const double WantedWorstLoss = 0.022, WantedMeanLoss = 0.009;

    /// <summary>Near their limits, backlog and loss grow about as these powers of the load.</summary>
    private const double BacklogPower = 3, LossPower = 6;

    private const double MaxGrowth = 1.35;

    /// <summary>After a failed trial, a strained link gives up this share more, times the number of failures.</summary>
    public const double Retreat = 0.01;

    private const int MaxTrials = 16;

    /// <summary>After a trial has passed, all budgets are tried this much larger.</summary>
    private const double FirstStretch = 0.04, LeastStretch = 0.01;

    /// <summary>The loss that a link's misses predict weighs as much as that counted among so many packets.</summary>
    private const double PriorPackets = 300;

    /// <summary>A run lasts longer as the slowest flow is slower than this, so that it sends enough packets.</summary>
    private const double TypicalMbps = 1, MaxSlowness = 10;

    /// <summary>
    /// Kesten's rule: a budget's steps shrink when it turns round, and recover while it keeps its course.
    /// </summary>
    private const double Shrink = 0.6, Recover = 1.25;

    /// <summary>For each budget, the share of the way that it last went: negative if downward.</summary>
    private readonly double[] _steps = new double[candidate.Sharing.Budgets.Length];

    /// <summary>The latest trial that passed, unless a longer one has cast doubt on it.</summary>
    private Trial? _passed;

    private long _runs;

    /// <summary>The objective at which the last rounds hovered.</summary>
    public double Promise { get; private set; } = candidate.Value;

    public BudgetTuner Tune(int rounds, WifiRun run, Func<bool> shouldStop)
    {
        for (var round = 0; round < rounds && Try(run, shouldStop) is { IsLongEnough: true } trial; round++)
        {
            _passed = trial.Passed ? trial : _passed;
            Resize(trial, (budget, size, spent, growth) => size * Step(budget, spent * growth / size));
            Promise += (candidate.Value - Promise) * Math.Max(1.0 / (round + 1), 0.4);
        }

        return this;
    }

    /// <summary>Lowers the budgets of strained links until a trial passes.</summary>
    /// <returns>A trial that passed, or else the last; null if time ran out before any.</returns>
    public Trial? Confirm(WifiRun run, Func<bool> shouldStop)
    {
        Trial? last = null;
        for (var trials = 1; trials <= MaxTrials && Try(run, shouldStop) is { IsLongEnough: true } trial; trials++)
        {
            if (trial.Passed)
                return shouldStop() ? _passed ?? trial : Stretch(trial, run, shouldStop);
            (last, _passed) = (trial, _passed?.RatedDesign.Value < candidate.Value ? _passed : null);
            Resize(trial, (budget, size, spent, growth) =>
                growth < 1 ? spent * Step(budget, growth) * (1 - Retreat * trials) : size);
        }

        return _passed ?? last;
    }

    /// <summary>
    /// Losses are rare, so on a quiet link the chance that all tries miss says more than their count.
    /// </summary>
    private static double LikelyLoss(LinkTally link) =>
        (link.Lost + PriorPackets * Math.Pow(link.Misses / (link.Misses + link.Packets + 1.0), WifiSimulation.MaxTries))
            / (link.Packets + PriorPackets);

    /// <summary>
    /// Some networks collapse without warning, so tuning may end well below the edge. Where trials are cheap,
    /// bisection comes nearer to it.
    /// </summary>
    private Trial Stretch(Trial best, WifiRun run, Func<bool> shouldStop)
    {
        var (last, stretch) = (best, FirstStretch);
        for (var work = 2 * best.Tally.Work; work < run.MaxWork && stretch >= LeastStretch; work += last.Tally.Work)
        {
            var factor = last.Passed ? 1 + stretch : 1 / (1 + stretch);
            Resize(last, (_, size, _, _) => size * factor);
            if (!(candidate.Rates.Sum() > (1 + LeastStretch / 2) * best.RatedDesign.Rates.Sum()))
                break;
            if (Try(run, shouldStop) is not { } next || shouldStop())
                break;
            last = next;
            best = last.Passed && candidate.Value > best.RatedDesign.Value ? last : best;
            stretch /= last.Passed && stretch == FirstStretch ? 1 : 2;
        }

        return best;
    }

    /// <summary>
    /// For each link, the growth that it could bear. A flow's losses are blamed on its links by their part in them.
    /// </summary>
    public double[] Growth(Trial trial)
    {
        double[] losses = [.. trial.Tally.Links.Zip(trial.Lateness, (link, late) => LikelyLoss(link) + late)];
        var routes = candidate.Design.Routes;
        var ofFlows = Array.ConvertAll(routes, route => route.Sum(link => losses[link]));
        var (strain, mean) = (new double[losses.Length], ofFlows.Average());
        foreach (var (route, loss) in routes.Zip(ofFlows).Where(flow => flow.Second > 0))
        {
            var excess = Math.Max(loss / WantedWorstLoss, Math.Min(mean, loss) / WantedMeanLoss)
                / route.Max(link => losses[link]);
            foreach (var link in route)
                strain[link] = Math.Max(strain[link], excess * losses[link]);
        }

        return [.. strain.Zip(trial.Tally.Links, (excess, link) => Math.Clamp(
            Math.Min(Math.Pow(excess, -1 / LossPower), Math.Pow(WantedBacklog / link.Backlog, 1 / BacklogPower)),
            1 / MaxGrowth, MaxGrowth))];
    }

    /// <summary>The part of a wanted factor that a budget takes now.</summary>
    private double Step(int budget, double factor)
    {
        var (last, direction) = (_steps[budget], factor < 1 ? -1 : 1);
        var share = last == 0 ? 1 : Math.Min(1, Math.Abs(last) * (last * direction > 0 ? Recover : Shrink));
        _steps[budget] = direction * share;
        return Math.Pow(factor, share);
    }

    /// <returns>Null if time is up: even to lay out a run takes long where routes have millions of hops.</returns>
    public Trial? Try(WifiRun run, Func<bool> shouldStop)
    {
        if (shouldStop())
            return null;
        var slowness = Math.Clamp(TypicalMbps / candidate.Rates.Min(), 1, MaxSlowness);
        return new(candidate, run with { Seconds = slowness * run.Seconds, Seed = seed + (++_runs << 32) }, shouldStop);
    }

    /// <param name="sizeOf">
    /// From a budget, its size, what is spent of it and the growth that its link could bear.
    /// </param>
    private void Resize(Trial trial, Func<int, double, double, double, double> sizeOf)
    {
        var (sharing, most) = (candidate.Sharing, candidate.Ceilings());
        var (spent, growth) = (sharing.Spent(candidate.Rates), Growth(trial));
        candidate.Resize((budget, size) => spent[budget] > 0
            ? Math.Min(most[budget], sizeOf(budget, size, spent[budget], growth[sharing.Budgets[budget].Owner]))
            : size);
    }
}
