using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.UnitTests;

/// <summary>Versions of a random scenario, each an edit or two from the last. Some are invalid.</summary>
internal static class Versions
{
    public static IEnumerable<Scenario> Of(int seed)
    {
        var (random, whole) = (new SeededRandom(seed), RandomScenario.Make(seed, minimumRates: false));
        var scenario = whole;
        for (var step = 0; step < 12; step++)
        {
            yield return scenario;
            scenario = (random.Next(4) == 0 ? whole : scenario).Clone();
            for (var edits = 1 + random.Next(2); edits > 0; edits--)
                Edit(scenario, random);
        }
    }

    private static void Edit(Scenario scenario, SeededRandom random)
    {
        var (link, other, node, flow) =
            (Any(scenario.Links), Any(scenario.Links), Any(scenario.Nodes), Any(scenario.Flows));
        Action[] edits =
        [
            () => scenario.Links.Remove(scenario.Links.Count > 3 ? link : new()),
            () => MoveToEnd(scenario.Links, link),
            () => MoveToEnd(scenario.Nodes, node),
            () => MoveToEnd(scenario.Flows, flow),
            () => link.CapacityMbps = 1 + random.Next(50),
            () => link.Target = node.Id,
            () => link.Id = $"{link.Id}x",
            () => link.Wired ^= true,
            () => link.Device = link.Device.Length > 0 ? "" : "wlan0",
            () => node.Position.X = random.Next(400),
            () => node.NoRelay ^= true,
            () => flow.Weight = 1 + random.Next(3),
            () => scenario.Channels++,
            () => scenario.Fairness = new() { Alpha = 1 + random.Next(2) },
            () => scenario.Interference.TwoWay ^= true,
            () => scenario.Interference.Conflicts.Clear(),
            () => scenario.Interference.Conflicts.Add(new Conflict { First = link.Id, Second = other.Id }),
            () => scenario.Interference.AudiblePairs.Add(new AudiblePair { Source = node.Id, Target = link.Target }),
        ];
        edits[Math.Max(0, random.Next(edits.Length + 5) - 5)]();

        T Any<T>(IList<T> items) => items[random.Next(items.Count)];
    }

    private static void MoveToEnd<T>(IList<T> items, T item)
    {
        items.Remove(item);
        items.Add(item);
    }
}
