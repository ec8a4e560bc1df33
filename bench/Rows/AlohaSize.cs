using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>Whether `sca` finishes a large network within the default limit, and its gain over the baselines.</summary>
internal sealed class AlohaSize : IRow
{
    public string Name => "aloha-size";

    public string Method => "one solve by each centralised method, with default options";

    public GeneratorOptions Input => new() { Shape = Shape.Random, Nodes = 100, Flows = 20 };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        foreach (var method in new[] { "fixed-routes", "contention-graph", "sca" })
        {
            var plan = await client.AlohaAsync(scenario, new SolveOptions { Method = method });
            yield return $"{method}: utility {plan.Objective:F3} in {plan.SolveTime.ToTimeSpan().TotalSeconds:F2} s " +
                $"({plan.StopReason})";
        }
    }
}
