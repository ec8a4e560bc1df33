using System.Diagnostics;
using Google.Protobuf.WellKnownTypes;
using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>How much longer than <c>plan</c> textbook column generation takes to prove the same gap.</summary>
internal sealed class PlanRace : IMeasurement
{
    private const double DefaultGap = 0.02, RatioAsked = 100;
    private const int Runs = 5, PeerRuns = 3;

    /// <summary>OR-Tools may stop a little before its time limit.</summary>
    private const double Grace = 1.02;

    public string Name => "plan";

    public string Method =>
        $"a warm call to a proven gap (median of {Runs}), and column generation on GLOP and CP-SAT, given the reach " +
        $"sets (median of {PeerRuns}; cut off once {RatioAsked} times as long); both may use every core; both plans " +
        "are verified, and held to the other's bound";

    public async IAsyncEnumerable<string> RunAsync(Setup setup)
    {
        var backhaul = new GeneratorOptions { Shape = Shape.Backhaul, Nodes = 100 };
        foreach (var (name, scenario) in setup.Scenarios(backhaul, backhaul with { Nodes = 300 }))
            yield return $"{name}, {await RaceAsync(setup.Client, scenario, setup.Gap ?? DefaultGap)}";
    }

    private static async Task<string> RaceAsync(MeshClient client, Scenario scenario, double gap)
    {
        var referee = new Referee(Problem.Plan, scenario);
        if (!ColumnGeneration.Handles(referee.Network))
            return "skipped: the peer takes one channel and a utility, with no pinned routes or limits on rates";

        var options = new SolveOptions { Gap = gap, TimeLimit = Duration.FromTimeSpan(TimeSpan.FromMinutes(1)) };
        var ours = new Sample();
        var plan = await client.PlanAsync(scenario, options);
        if (plan.Status != PlanStatus.Optimal)
            return $"Mesh proved only {plan.Gap:0.00%} in {plan.SolveTime.ToTimeSpan().TotalSeconds:0.0} s";
        await Sample.WarmAsync(() => client.PlanAsync(scenario, options));
        for (var run = 0; run < Runs; run++)
            plan = await ours.TimeAsync(() => client.PlanAsync(scenario, options));
        referee.Check("Mesh", plan);
        return $"to {gap:0.#%}: Mesh {ours.Median:N1} ms (gap {plan.Gap:0.00%}), column generation " +
            Chase(referee, plan, ours.Median);
    }

    private static string Chase(Referee referee, Plan ours, double milliseconds)
    {
        var (gap, limit, times, ending) = (ours.Options.Gap, RatioAsked * milliseconds, new Sample(), "");

        // The first run loads and compiles the peer, and is not timed.
        for (var run = 0; run <= PeerRuns; run++)
        {
            var clock = Stopwatch.StartNew();
            using var peer = new ColumnGeneration(referee.Network, referee.Reach);
            var (plan, bound, proven, rounds) = peer.Solve(gap, run == 0 ? 1 : Grace * limit / 1000);
            var taken = clock.Elapsed.TotalMilliseconds;
            if (plan is not null)
                referee.Check("column generation", plan);
            var slack = 1e-6 * (1 + Math.Abs(ours.Objective));
            if (ours.Objective > bound + slack || plan?.Objective > ours.Bound + slack)
                throw new InvalidOperationException("One solver's plan beats the other's bound.");
            if (run == 0)
                continue;

            ending = $"{rounds:N0} rounds, utility {plan?.Objective ?? double.NegativeInfinity:0.00} against " +
                $"{ours.Objective:0.00}, " + (double.IsFinite(proven) ? $"gap {proven:0.00%}" : "no bound");
            if (proven > gap)
            {
                return $"{(taken >= limit ? "cut off" : "stalled")} after {taken:N0} ms ({ending}), " +
                    $"ratio over {Math.Floor(taken / milliseconds)}";
            }

            times.Add(taken);
        }

        return $"{times.Median:N0} ms ({ending}), ratio {times.Median / milliseconds:0.0}";
    }
}
