using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>The paper's claim that about 80% of random starts reach the best utility.</summary>
internal sealed class AlohaStarts : IRow
{
    private const int Starts = 1000;

    public string Name => "aloha-starts";

    public string Method =>
        $"solves with seeds 0, 1, … until {Starts} random starts are made; a start counts if it ends within 0.1% of " +
        "the rates of its solve, and that solve has the best utility of all";

    public GeneratorOptions Input => new() { Shape = Shape.Random, Nodes = 15, Flows = 4 };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        var plans = new List<Plan>();
        while (Count(plans, "randomStarts") < Starts && plans.Count < Starts)
            plans.Add(await client.AlohaAsync(scenario, new SolveOptions { Seed = plans.Count }));

        var best = plans.Max(plan => plan.Objective);
        List<Plan> atBest = [.. plans.Where(plan => plan.Objective >= best - 1e-5 * Math.Abs(best))];
        yield return $"{Count(atBest, "randomStartsAtBest")} of {Count(plans, "randomStarts")} random starts, " +
            $"and {atBest.Count} of {plans.Count} solves";
    }

    private static double Count(List<Plan> plans, string statistic) =>
        plans.Sum(plan => plan.Statistics.GetValueOrDefault(statistic));
}
