using System.Diagnostics;
using Google.Protobuf.WellKnownTypes;
using Mesh.Client;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>What <c>Advise</c> saves over a cold <c>Solve</c> of every candidate.</summary>
internal sealed class AdviceRace : IRow
{
    private const int Runs = 3;

    public string Name => "advice";

    public string Method =>
        $"the ten best of each question, median of {Runs} runs, against a cold solve of every candidate at the same " +
        "gap, as many at once as there are cores";

    public GeneratorOptions Input => new() { Shape = Shape.Backhaul, Nodes = 300 };

    /// <summary>With time to finish.</summary>
    public static Task<Advice> AskAsync(MeshClient client, Scenario scenario, Question question, int top = 0) =>
        client.AdviseAsync(Problem.Plan, new()
        {
            Scenario = scenario,
            Question = question,
            Top = top,
            Options = new() { TimeLimit = TimeSpan.FromMinutes(5).ToDuration() },
        });

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        foreach (var question in (Question[])[Question.Gateway, Question.Upgrade, Question.Failure])
        {
            // This names every candidate, and warms the code of both sides.
            var all = await AskAsync(client, scenario, question, top: int.MaxValue);
            var (times, advice) = (new Sample(), all);
            for (var run = 0; run < Runs; run++)
                advice = await times.TimeAsync(() => AskAsync(client, scenario, question));
            var cold = await SolveEachAsync(client, scenario, [.. all.Findings.Select(finding => finding.Candidate)]);
            yield return $"{question}".ToLowerInvariant() +
                $": {all.Findings.Count:N0} of {advice.Counts.Total:N0} cold in {cold.TotalSeconds:0.0} s; " +
                $"advice in {times.Median / 1000:0.0} s ({times.Percentile(1.0 / Runs) / 1000:0.0} to " +
                $"{times.Percentile(1) / 1000:0.0}) with {advice.Counts.Solved} solved and {advice.Counts.NotTried} " +
                $"not tried; {cold.TotalMilliseconds / times.Median:0.0} times faster";
        }
    }

    private static async Task<TimeSpan> SolveEachAsync(MeshClient client, Scenario scenario, Candidate[] candidates)
    {
        var unchanged = new ChangingScenario(scenario, Network.From(scenario), new());
        var changed = Array.ConvertAll(candidates, candidate =>
        {
            var own = unchanged.Copy();
            own.Adopt(candidate);
            return own.Snapshot().Scenario;
        });
        var start = Stopwatch.GetTimestamp();
        await Parallel.ForEachAsync(changed, async (one, stop) => await client.PlanAsync(one, null, stop));
        return Stopwatch.GetElapsedTime(start);
    }
}
