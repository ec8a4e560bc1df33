using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>Advice with nothing to rule out.</summary>
internal sealed class AllFailures : IRow
{
    public string Name => "all-failures";

    public string Method => "the ten worst single failures, and then a checked plan for every one; one run each";

    public GeneratorOptions Input => new() { Shape = Shape.Backhaul, Nodes = 100 };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        foreach (var top in (int[])[10, int.MaxValue])
        {
            var advice = await AdviceRace.AskAsync(client, scenario, Question.Failure, top);
            yield return $"{advice.Findings.Count(finding => finding.HasGain):N0} gains of {advice.Counts.Total:N0} " +
                $"candidates in {advice.SolveTime.ToTimeSpan().TotalSeconds:0.0} s, {advice.Counts.NotTried} not tried";
        }
    }
}
