using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>The network as it is and its checked plan: what every candidate is measured against.</summary>
internal sealed class Baseline
{
    /// <summary>How many more plans tell how much the seed matters.</summary>
    private const int OtherSeeds = 2;

    private readonly ChangingScenario _scenario;

    private Baseline(ChangingScenario scenario, Answer answer, TimeSpan took)
    {
        (_scenario, Answer, Took) = (scenario, answer, took);
        Rates = RateMending.RatesOf(answer.Solution!);
        Loads = PlanWriter.Loads(Network, answer.Solution!);
    }

    public Answer Answer { get; }

    /// <summary>How long its solve took, as a guess at how long others will.</summary>
    public TimeSpan Took { get; }

    public Network Network => Answer.Network;

    public Plan Plan => Answer.Plan;

    public RoutedPath[][] Paths => Answer.Solution!.Paths;

    /// <summary>Mbit/s of each flow.</summary>
    public double[] Rates { get; }

    /// <summary>Mbit/s on each link.</summary>
    public double[] Loads { get; }

    /// <summary>For each link, the flows that use it.</summary>
    public ILookup<int, int> FlowsOn => field ??= Paths
        .SelectMany((own, flow) => own.SelectMany(path => path.Links).Select(link => (link, flow)))
        .ToLookup(use => use.link.Value, use => use.flow);

    /// <summary>The flows that have a route, but get nothing.</summary>
    public int[] Pathless => field ??=
        [.. Enumerable.Range(0, Paths.Length).Where(flow => Network.Flows[flow].Routable && Paths[flow] is [])];

    /// <summary>The proven gap; null if there is none.</summary>
    public double? Gap => Answer.Solution!.Gap;

    /// <summary>For a method with no bound, the share by which plans differed with their seed.</summary>
    public double? Scatter { get; private set; }

    public static async Task<Baseline> SolveAsync(
        Scenario scenario, ChangingScenario changing, Network network, Workshop workshop, Stint whole)
    {
        var (job, bench) = (workshop.BaselineJob, workshop.Benches[0]);
        whole.Control.Report(new("baseline"));

        // A changed scenario lets go of a pin that does not hold, so the baseline must too.
        if (network.Flows.Any(flow => flow is { Path.IsEmpty: false, Routable: false }))
            (scenario, network) = changing.Snapshot();
        var posed = await bench.PoseAsync(job, scenario, network, like: null, whole.Control.Cancelled);
        var left = whole.Left;
        var baseline = new Baseline(changing, await SolveAsync(job.Options.Settings.Seed), left - whole.Left);
        if (job.Method is not ISteadyMethod || baseline.Plan.Infeasibility is not null)
            return baseline;

        var yardstick = new Yardstick(baseline, posed.Network);
        List<double> factors = [1];
        while (factors.Count <= OtherSeeds)
        {
            var other = await SolveAsync(unchecked(job.Options.Settings.Seed + factors.Count));
            factors.Add(1 + yardstick.GainAt(other.Plan.Objective));
        }

        baseline.Scatter = factors.Max() / factors.Min() - 1;
        return baseline;

        async Task<Answer> SolveAsync(int seed)
        {
            using var stint = whole.Take(job.Options.TimeLimit);
            var control = new SolveControl(
                step => whole.Control.Report(step with { Phase = "baseline" }), stint.Control.TimeUp,
                stint.Control.Cancelled);
            var options = job.Options with { Settings = job.Options.Settings with { Seed = seed } };
            var planning = bench.Planning(job with { Options = options }, posed, control);
            return await planning.AnswerAsync(planning.Solve(posed.Network, warmStart: null, control));
        }
    }

    /// <summary>The scenario with some candidates applied. Its flows are the baseline's, in their order.</summary>
    /// <exception cref="InvalidInputException">They do not go together, or pass a limit.</exception>
    public (Scenario Scenario, Network Network) With(IEnumerable<Candidate> candidates)
    {
        var changed = _scenario.Copy();
        foreach (var candidate in candidates)
            changed.Adopt(candidate);
        return changed.Snapshot();
    }
}
