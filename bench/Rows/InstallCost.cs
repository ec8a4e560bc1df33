using Mesh.Client;
using Mesh.Formats;
using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>What it costs to fit a plan to a controller that has slots, or cannot split a flow.</summary>
internal sealed class InstallCost : IRow
{
    private const int Seeds = 3;

    private static readonly (string Flag, SolveOptions Options)[] Restrictions =
    [
        ("--frame-slots 1000", new() { FrameSlots = 1000 }),
        ("--single-path", new() { SinglePath = true }),
    ];

    public string Name => "install-cost";

    public string Method =>
        $"the share of the fair rate that an option costs, against the plan without it; medians over {Seeds} seeds";

    public GeneratorOptions Input => new() { Shape = Shape.Backhaul, Nodes = 100 };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        var network = Network.From(scenario);
        var objective = Objective.For(
            network,
            [.. network.Flows.Where(flow => flow.Routable).Select(flow => FlowUtility.Of(flow, flow.MaxRate))]);
        var free = new double[Seeds];
        for (var seed = 0; seed < Seeds; seed++)
            free[seed] = (await client.PlanAsync(scenario, new SolveOptions { Seed = seed })).Objective;

        foreach (var (flag, options) in Restrictions)
        {
            Sample cost = new(), time = new();
            for (var seed = 0; seed < Seeds; seed++)
            {
                var plan =
                    await time.TimeAsync(() => client.PlanAsync(scenario, new SolveOptions(options) { Seed = seed }));
                var growth =
                    objective.Gap([.. plan.Flows.Where(flow => !flow.HasReason).Select(f => f.RateMbps)], free[seed]);
                cost.Add(1 - 1 / (1 + growth));
            }

            yield return $"{flag}: {cost.Median:0.00%}, in {time.Median:N0} ms";
        }
    }
}
