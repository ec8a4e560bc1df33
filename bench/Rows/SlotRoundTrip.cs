using Mesh.Client;
using Mesh.Formats;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>How long a controller waits for a slot's schedule.</summary>
internal sealed class SlotRoundTrip : IRow
{
    private const int Slots = 500;

    public string Name => "slots";

    public string Method =>
        $"round trips through the gateway at the default budget, on the links nearest the first node; {Slots} slots " +
        "after as many to warm up; weights start from 0 to 100, and each moves by up to 5 a slot";

    public GeneratorOptions Input => new() { Shape = Shape.Backhaul, Nodes = 300 };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        foreach (var links in (int[])[100, 1000])
        {
            using var session = await client.OpenSlotsAsync(new() { Scenario = Cut(scenario, links) });
            var random = new SeededRandom(0);
            double[] weights = [.. session.Links.Select(_ => random.Next(101))];
            await RunAsync(session, weights, random);
            yield return $"{weights.Length} links: {await RunAsync(session, weights, random)}";
        }
    }

    private static Scenario Cut(Scenario scenario, int links)
    {
        var network = Model.Network.From(scenario);
        var cut = scenario.Clone();
        cut.Flows.Clear();
        cut.Links.Clear();
        cut.Links.Add(Model.LocalOrder.Links(network).Take(links).Select(index => network.Links[index]).Select(link =>
            new Link
            {
                Id = link.Id,
                Source = network.Nodes[link.Source].Id,
                Target = network.Nodes[link.Target].Id,
                CapacityMbps = link.Capacity,
                Wired = link.Wired,
            }));
        return cut;
    }

    private static async Task<string> RunAsync(SlotSession session, double[] weights, SeededRandom random)
    {
        var (trips, gaps, proven) = (new Sample(), new Sample(), 0);
        for (var slot = 0; slot < Slots; slot++)
        {
            for (var link = 0; link < weights.Length; link++)
                weights[link] = Math.Clamp(weights[link] + random.Next(11) - 5, 0, 100);
            var schedule = await trips.TimeAsync(() => session.ScheduleAsync(weights));
            gaps.Add(schedule.Bound / schedule.Weight - 1);
            proven += schedule.Bound == schedule.Weight ? 1 : 0;
        }

        return $"median {trips.Median:0.00} ms, p99 {trips.Percentile(0.99):0.00} ms, " +
            $"{(double)proven / Slots:0%} proven best, median gap {gaps.Median:0.0%}";
    }
}
