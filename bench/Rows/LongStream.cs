using Mesh.Client;
using Mesh.Formats;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>Whether a <c>Track</c> stream that is left running keeps hold of anything.</summary>
internal sealed class LongStream : IRow
{
    private const int Changes = 10_000, Readings = 4;

    public string Name => "long-stream";

    public string Method =>
        $"{Changes:N0} seeded changes on one stream with a hold threshold, deltas and handovers: links flap, " +
        "capacities drift, flows come and go; the live heap of the client and all services, after a full collection";

    public GeneratorOptions Input => new() { Shape = Shape.Backhaul, Nodes = 30 };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        var (network, random) = (Network.From(scenario), new SeededRandom(0));
        using var session = client.StartTracking(
            Problem.Plan, new() { Scenario = scenario, HoldThreshold = 0.05, Deltas = true, Handover = true });
        await session.ReadAsync();
        for (var sent = 0; sent < Changes;)
        {
            var link = network.Links[random.Next(network.Links.Length)];
            var (from, to) = (network.Nodes[link.Source].Id, network.Nodes[link.Target].Id);
            Change[] round =
            [
                new() { LinkDown = link.Id },
                new() { AddFlow = new() { Id = $"call-{sent}", Sources = { from }, Destinations = { to } } },
                new() { LinkUp = link.Id },
                new() { SetCapacity = new() { Link = link.Id, CapacityMbps = link.Capacity + random.Next(10) } },
                new() { RemoveFlow = $"call-{sent}" },
            ];
            foreach (var change in round)
            {
                session.Send(change);
                if (await session.ReadAsync() is var answer and not { Update: not null })
                    throw new InvalidOperationException($"No plan after {change}: {answer}");
            }

            if ((sent += round.Length) % (Changes / Readings) == 0)
                yield return $"after {sent:N0} changes: {GC.GetTotalMemory(forceFullCollection: true) / 1e6:0.00} MB";
        }
    }
}
