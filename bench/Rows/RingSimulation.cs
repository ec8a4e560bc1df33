using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>How fast the online controllers run, and what they achieve, on the ring of the MCRFS paper.</summary>
internal sealed class RingSimulation : IRow
{
    private const int Slots = 40_000;
    private const int Runs = 3;

    private static readonly GeneratorOptions Ring = new() { Shape = Shape.Ring, Nodes = 12 };

    public string Name => "controllers";

    public string Method =>
        $"{Slots:N0} slots through the gateway, median of {Runs} runs; " +
        "the generated ring gets the paper's links and flows";

    public GeneratorOptions Input => Ring;

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        if (scenario.Equals(ScenarioGenerator.Generate(Ring)))
            scenario = PaperRing();
        foreach (var controller in (string[])["mcrfs", "backpressure"])
        {
            var request = new SimulateRequest { Scenario = scenario, Controller = controller, Slots = Slots };
            var (times, result) = (new Sample(), new SimulationResult());
            for (var run = 0; run < Runs; run++)
                result = await times.TimeAsync(() => client.SimulateAsync(request));
            yield return $"{controller}: {times.Median / 1000:0.00} s, " +
                $"mean queue {result.MeanQueuePackets:0.0} packets";
        }
    }

    /// <summary>Nodes 0 and 6 cannot send anticlockwise. Each node has a flow of one hop and a flow of six.</summary>
    private static Scenario PaperRing()
    {
        var ring = new Scenario();
        for (var node = 0; node < Ring.Nodes; node++)
        {
            ring.Nodes.Add(new Node { Id = Id(node) });
            foreach (var ahead in node % 6 == 0 ? [1] : (int[])[1, 11])
                ring.Links.Add(new Link { Source = Id(node), Target = Id(node + ahead), CapacityMbps = 5 });
            foreach (var hops in (int[])[1, 6])
            {
                ring.Flows.Add(
                    new Flow { Id = $"{node}+{hops}", Sources = { Id(node) }, Destinations = { Id(node + hops) } });
            }
        }

        return ring;

        static string Id(int node) => $"{node % Ring.Nodes}";
    }
}
