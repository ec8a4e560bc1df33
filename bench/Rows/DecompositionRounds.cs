using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>The paper's claim that its decomposition settles within 5 rounds on 95% of random networks.</summary>
internal sealed class DecompositionRounds : IRow
{
    private const int Runs = 100, Rounds = 5;

    public string Name => "decomposition-rounds";

    public string Method =>
        $"how many of {Runs} runs settle within {Rounds} rounds, the last of which moves no flow; each has its own " +
        "seed and, unless a file is given, its own network with 10 flows";

    public GeneratorOptions Input => new() { Shape = Shape.Random, Nodes = 200, Flows = 10 };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        var generated = scenario.Equals(ScenarioGenerator.Generate(Input));
        var (settled, rounds) = (0, new Sample());
        for (var seed = 0; seed < Runs; seed++)
        {
            var plan = await client.RoutesAsync(
                generated ? ScenarioGenerator.Generate(Input with { Seed = seed }) : scenario,
                new SolveOptions { Method = "decomposition", Seed = seed });
            var counted = plan.Statistics.GetValueOrDefault("rounds");
            rounds.Add(counted);
            settled += plan.Statistics.GetValueOrDefault("settled") == 1 && counted <= Rounds ? 1 : 0;
        }

        yield return $"{settled} of {Runs}; the median is {rounds.Median} rounds";
    }
}
