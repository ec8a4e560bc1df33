using Mesh.Client;
using Mesh.Formats;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>What <c>Track</c> saves over <c>Solve</c> when one link fails.</summary>
internal sealed class Replanning : IRow
{
    private const int Failures = 20;
    private const double HoldThreshold = 0.05;

    private static readonly SolveOptions Options = new() { Gap = 0.02 };

    public string Name => "replan";

    public string Method =>
        $"a plan at gap {Options.Gap:0%} after one link fails, tracked with a hold threshold of {HoldThreshold:0%} " +
        $"and deltas, and cold; medians over {Failures} seeded links";

    public GeneratorOptions Input => new() { Shape = Shape.Backhaul, Nodes = 300 };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        var network = Network.From(scenario);
        var plan = await client.PlanAsync(scenario, Options);
        var any = Draw(network.Links.Select(link => link.Id));
        var loaded = Draw(Loaded(plan));
        await WarmAsync(client);
        yield return $"any link: {await FailAsync(client, scenario, network, any)}";
        yield return $"a loaded link: {await FailAsync(client, scenario, network, loaded)}";
    }

    /// <summary>The runtime optimises a method only after 30 calls, and a pass makes 20.</summary>
    private async Task WarmAsync(MeshClient client)
    {
        var scenario = ScenarioGenerator.Generate(Input);
        var links = Draw(Loaded(await client.PlanAsync(scenario, Options)));
        for (var pass = 0; pass < 3; pass++)
            await FailAsync(client, scenario, Network.From(scenario), links);
    }

    private static IEnumerable<string> Loaded(Plan plan) =>
        plan.Links.Where(link => link.LoadMbps > 0).Select(link => link.Id);

    private static string[] Draw(IEnumerable<string> links)
    {
        var all = links.ToArray();
        new SeededRandom(0).Shuffle<string>(all);
        return [.. all.Take(Failures)];
    }

    private static async Task<string> FailAsync(MeshClient client, Scenario scenario, Network network, string[] links)
    {
        Sample tracked = new(), cold = new(), trackedGap = new(), coldGap = new();
        foreach (var failure in links.Select(link => new Change { LinkDown = link }))
        {
            // A session for each link, so that every failure hits the same plan.
            using var session = client.StartTracking(
                Problem.Plan,
                new() { Scenario = scenario, Options = Options, HoldThreshold = HoldThreshold, Deltas = true });
            await session.ReadAsync();
            var answer = await tracked.TimeAsync(() =>
            {
                session.Send(failure);
                return session.ReadAsync();
            });
            trackedGap.Add(answer?.Update?.Plan.Gap ?? throw new InvalidOperationException($"No plan: {answer}"));

            var changing = new ChangingScenario(scenario, network, new());
            changing.Apply(failure);
            var changed = changing.Snapshot().Scenario;
            coldGap.Add((await cold.TimeAsync(() => client.PlanAsync(changed, Options))).Gap);
        }

        return $"tracked {tracked.Median:0.0} ms (gap {trackedGap.Median:0.00%}), " +
            $"cold {cold.Median:0.0} ms (gap {coldGap.Median:0.00%}), ratio {tracked.Median / cold.Median:0.000}";
    }
}
