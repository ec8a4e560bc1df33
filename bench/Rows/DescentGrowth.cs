using System.Diagnostics;
using Mesh.Client;
using Mesh.Formats;
using Mesh.Interference;
using Mesh.Model;
using Mesh.SolverMilp;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>
/// How the time of <c>descent</c> grows with the network. It calls the method itself, since the progress stream is too
/// coarse for milliseconds.
/// </summary>
internal sealed class DescentGrowth : IRow
{
    private const int Seeds = 3;

    private static readonly int[] LargerSizes = [1000, 10_000];

    public string Name => "descent-growth";

    public string Method =>
        "time in descent, from known reach sets to its first local optimum and to its own end, with one flow of up " +
        $"to 4 hops for every 20 nodes; medians over {Seeds} seeds";

    public GeneratorOptions Input => new() { Shape = Shape.Random, Nodes = 200, PinnedHops = 4 };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        var generated = scenario.Equals(ScenarioGenerator.Generate(Input));
        IEnumerable<Scenario> scenarios = generated ? LargerSizes.Prepend(Input.Nodes).Select(Unpinned) : [scenario];
        foreach (var each in scenarios)
            yield return await Task.Run(() => Measure(Network.From(each)));
    }

    private static string Measure(Network network)
    {
        var reach = new Reach(network, ReachSets.Of(network, new()).Sets);
        Sample first = new(), end = new();
        for (var seed = 0; seed < Seeds; seed++)
        {
            var clock = Stopwatch.StartNew();
            new DescentMethod().Solve(network, reach, new() { Seed = seed }, new(Note, default, default));
            end.Add(clock.Elapsed.TotalMilliseconds);

            void Note(SolveProgress progress)
            {
                if (progress.Phase == "local optimum")
                    first.Add(clock.Elapsed.TotalMilliseconds);
            }
        }

        return $"{Wording.Count(network.Nodes.Length, "node")}: {first.Median:N1} ms and {end.Median:N0} ms";
    }

    private Scenario Unpinned(int nodes)
    {
        var scenario = ScenarioGenerator.Generate(Input with { Nodes = nodes });
        foreach (var flow in scenario.Flows)
            flow.Path.Clear();
        return scenario;
    }
}
