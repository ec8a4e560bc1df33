using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// Successive convex approximation from many starts: the fewest-hop routes, random routes, and then variations on the
/// best so far. Starts run in batches, each with a seed of its own, and effort is counted rather than timed, so the
/// answer does not depend on the machine.
/// </summary>
internal sealed class ScaMethod : CentralMethod
{
    private const int Batch = 8, RandomBatches = 3, MaxBatches = 40, Patience = 8;
    private const long MaxWork = 90_000_000;

    /// <summary>Optima whose rates differ by less than this share count as the same.</summary>
    private const double Same = 1e-3;

    public override string Name => "sca";

    protected override Solution Solve(
        AlohaProblem problem, PathFlow[][] fewestHops, int seed, SolveControl control, WarmStart? warmStart)
    {
        // The earlier answer goes first, in case time is short, and stays out of the search, which it might mislead.
        var warm = warmStart is null
            ? null
            : new Ascent(problem, Starts.Carried(problem, warmStart, fewestHops), control).Climb(Ascent.Fine);
        var best = new Ascent(problem, fewestHops, control).Climb(Ascent.Rough, Report);
        List<Ascent> all = [best], randomStarts = [];
        var seeds = new SeededRandom(seed);
        for (int batch = 0, idle = 0; batch < MaxBatches && idle < Patience && !control.ShouldStop(); batch++)
        {
            if (!best.HasPrices)
                break;
            var (leader, random) = (best, batch < RandomBatches && all.Sum(ascent => ascent.Work) < MaxWork / 3);
            foreach (var ascent in ClimbBatch(problem, leader, random, seeds, control))
            {
                all.Add(ascent);
                if (random)
                    randomStarts.Add(ascent);
                best = ascent.Best.Beats(best.Best) ? ascent : best;
            }

            control.Report(best.Best.Progress($"start {all.Count}"));
            idle = random || Trails(leader, best, Same / 10) ? 0 : idle + 1;
            if (all.Sum(ascent => ascent.Work) > MaxWork)
                break;
        }

        best.Climb(Ascent.Fine, Report);
        if (warm is not null)
        {
            all.Add(warm);
            best = best.Best.Beats(warm.Best) ? best : warm;
        }

        var statistics = new Dictionary<string, double>
        {
            ["starts"] = all.Count,
            ["randomStarts"] = randomStarts.Count,
            ["randomStartsAtBest"] = randomStarts.Count(ascent => !Trails(ascent, best, Same)),
            ["rounds"] = all.Sum(ascent => ascent.Rounds),
            ["newtonSteps"] = all.Sum(ascent => ascent.Steps),
        };
        if (!control.ShouldStop() && best.Residual(anyPath: true) is var residual && double.IsFinite(residual))
            statistics["kktResidual"] = residual;
        return best.Best.ToSolution(control) with { Statistics = statistics, Warnings = best.Warnings };

        void Report(Ascent ascent) => control.Report(ascent.Best.Progress($"round {ascent.Rounds}"));

        bool Trails(Ascent one, Ascent other, double share) =>
            one.Best.Shortage > other.Best.Shortage * (1 + share)
            || problem.Objective.Gap(one.Best.Rates, other.Best.Utility) > share;
    }

    /// <summary>The starts run side by side as far as their Newton systems fit within the limit together.</summary>
    private static List<Ascent> ClimbBatch(
        AlohaProblem problem, Ascent leader, bool atRandom, SeededRandom seeds, SolveControl control)
    {
        SeededRandom[] randoms = [.. Enumerable.Range(0, Batch).Select(_ => new SeededRandom((long)seeds.NextBits()))];
        var abreast = Math.Clamp(problem.Network.Limits.MaxNewtonEntries / (2L * leader.Entries), 1, Batch);
        return [.. randoms.Chunk((int)abreast).SelectMany(some => Parallelism.Map(some, Climb)).OfType<Ascent>()];

        Ascent? Climb(SeededRandom random) => !control.ShouldStop()
            && (atRandom ? Starts.Random(problem, random, control) : Starts.Near(problem, leader, random, control))
                is { } paths
            ? new Ascent(problem, paths, control).Climb(Ascent.Rough)
            : null;
    }
}
