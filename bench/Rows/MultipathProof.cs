using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>How long <c>global</c> takes to prove its answer, as flows are added.</summary>
internal sealed class MultipathProof : IRow
{
    private const int MaxFlows = 5, Networks = 20;

    public string Name => "multipath-proof";

    public string Method =>
        $"a call that proves 0.1% for the first 1 to {MaxFlows} flows, after a warm-up; unless a file is given, " +
        $"on {Networks} networks with path loss exponent 4 and SINR threshold 1";

    public GeneratorOptions Input => new() { Shape = Shape.Random, Nodes = 100, Flows = MaxFlows };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        Scenario[] networks = scenario.Equals(ScenarioGenerator.Generate(Input))
            ? [.. Enumerable.Range(0, Networks).Select(Generate)]
            : [scenario];
        var options = new SolveOptions { Gap = 0.001 };
        await client.MultipathAsync(networks[0], options);
        for (var flows = 1; flows <= Math.Min(MaxFlows, scenario.Flows.Count); flows++)
        {
            var (times, slowest, proven, paths) = (new Sample(), 0.0, 0, 0);
            foreach (var network in networks)
            {
                var cut = network.Clone();
                cut.Flows.Clear();
                cut.Flows.Add(network.Flows.Take(flows));
                var plan = await times.TimeAsync(() => client.MultipathAsync(cut, options));
                slowest = Math.Max(slowest, plan.SolveTime.ToTimeSpan().TotalMilliseconds);
                proven += plan.Status == PlanStatus.Optimal ? 1 : 0;
                paths += plan.Flows.Sum(flow => flow.Paths.Count);
            }

            yield return $"flows {flows}: {proven} of {networks.Length} proven, {paths} paths in all; " +
                $"median {times.Median:F1} ms, slowest solve {slowest:F1} ms";
        }
    }

    private Scenario Generate(int seed)
    {
        var scenario = ScenarioGenerator.Generate(Input with { Seed = seed });
        scenario.Radio ??= new();
        scenario.Radio.MergeFrom(
            new Radio { TxPowerWatts = 0.1, NoiseWatts = 1e-12, PathLossExponent = 4, SinrThreshold = 1 });
        return scenario;
    }
}
