using Mesh.Client;
using Mesh.Formats;
using Mesh.Model;
using Mesh.SolverDual.Multipath;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>How much sooner <c>global</c> has the throughput with which the paper's solver ends.</summary>
internal sealed class MultipathRace : IMeasurement
{
    private const int Seeds = 3;
    private const double Same = 1e-6, Near = 1e-3;

    /// <summary>A call cannot ask for a throughput, only for a gap.</summary>
    private static readonly double[] Gaps = [1000, 10, 1, 0.1, 0.01, 1e-3, 1e-4, Same];

    public string Name => "multipath";

    public string Method =>
        $"medians, one thread each: annealing on the sum over subsets of {SubsetAnnealing.Dominant} dominant " +
        $"interferers ({SubsetAnnealing.Stages} temperatures, {SubsetAnnealing.MovesPerPath} moves a path at each, " +
        $"{Seeds} seeds, never cut off), its answer made valid and valued with all interferers; global, called " +
        "directly, until it has that throughput; and a warm call at the widest gap that gives it";

    public async IAsyncEnumerable<string> RunAsync(Setup setup)
    {
        foreach (var (name, scenario) in setup.Scenarios(new GeneratorOptions { Nodes = 50, Flows = 9 }))
        {
            if (setup.Files.Length == 0)
            {
                scenario.Radio.MergeFrom(
                    new Radio { TxPowerWatts = 0.1, NoiseWatts = 5e-12, PathLossExponent = 4, SinrThreshold = 2 });
            }

            await foreach (var figures in CompareAsync(setup.Client, scenario))
                yield return $"{name}, {figures}";
        }
    }

    private static async IAsyncEnumerable<string> CompareAsync(MeshClient client, Scenario scenario)
    {
        var referee = new Referee(Problem.Multipath, scenario);
        var routes = DisjointPaths.Of(referee.Network, singlePath: false, SolveControl.Unlimited).Routes;
        if (routes.Length == 0)
        {
            yield return "skipped: no flow has a path";
            yield break;
        }

        var model = new FadingModel(referee.Network, routes, dominant: 0, CancellationToken.None);
        var peers = Enumerable.Range(0, Seeds).Select(seed => Anneal(model, seed)).ToList();
        var answer = peers.Select(peer => peer.Answer).OrderBy(each => each.Objective).ElementAt(Seeds / 2);
        var theirs = Timeline.MedianTo(double.PositiveInfinity, peers.Select(peer => peer.Run));
        var near = peers.Select(peer => Timeline.MedianTo(peer.Run.Best / (1 + Near), [peer.Run])).Order()
            .ElementAt(Seeds / 2);
        yield return $"{Wording.Count(routes.Length, "path")}: annealing {answer.Objective:G6} Mbit/s in " +
            $"{theirs:N0} ms (within {100 * Near}% of its end after {near:N1} ms)";

        var throughput = answer.Objective / (1 + Same);
        var (options, plan) = await WidestGapAsync(client, scenario, throughput);
        referee.Check("global", plan);
        peers.ForEach(peer => referee.Check("annealing", peer.Answer, plan));
        if (plan.Objective < throughput)
        {
            yield return $"global ended short, at {plan.Objective:G6} Mbit/s";
            yield break;
        }

        var runs = Timeline.OfWarmRuns(run => Search(referee, options.Gap, throughput, run));
        var ours = Timeline.MedianTo(throughput, runs);
        yield return $"the method: {runs[0].Best:G6} Mbit/s in {ours:N2} ms: {theirs / ours:N0}×";
        (var whole, plan) = await Timeline.OfWarmCallsAsync(() => client.MultipathAsync(scenario, options));
        yield return $"the whole call, at gap {options.Gap}: {plan.Objective:G6} Mbit/s in {whole:N2} ms: " +
            $"{theirs / whole:N0}×";
    }

    private static (Timeline Run, Solution Answer) Anneal(FadingModel model, int seed)
    {
        var run = new Timeline();
        var peer = new SubsetAnnealing(model);
        var q = peer.Solve(seed, value => run.Note(() => value));
        run.Note(() => run.Best);

        var product = new FadingModel(model.Network, model.Routes, SubsetAnnealing.Dominant, CancellationToken.None);
        if (Math.Abs(peer.Objective(q) - product.Objective(q)) > 1e-9 * product.Objective(q))
            throw new InvalidOperationException("The sum over subsets differs from the product.");
        var settled = Throttle.Settle(model, q, SolveControl.Unlimited);
        return (run, MultipathMethod.Write(model, new(settled, null, []), new(), unsought: []));
    }

    private static async Task<(SolveOptions Options, Plan Plan)> WidestGapAsync(
        MeshClient client, Scenario scenario, double throughput)
    {
        for (var next = 0; ; next++)
        {
            var options = new SolveOptions { Gap = Gaps[next] };
            var plan = await client.MultipathAsync(scenario, options);
            if (plan.Objective >= throughput || plan.Status != PlanStatus.Optimal || next == Gaps.Length - 1)
                return (options, plan);
        }
    }

    private static void Search(Referee referee, double gap, double throughput, Timeline run)
    {
        using var reached = new CancellationTokenSource();
        var control = new SolveControl(Note, reached.Token, CancellationToken.None);
        new GlobalMethod().Solve(referee.Network, referee.Reach, new() { Gap = gap }, control);

        void Note(SolveProgress progress)
        {
            run.Note(() => progress.Objective ?? 0);
            if (run.Best >= throughput)
                reached.Cancel();
        }
    }
}
