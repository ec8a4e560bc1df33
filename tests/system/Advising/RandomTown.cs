using Mesh.Numerics;
using Mesh.UnitTests;
using Mesh.V1;

namespace Mesh.SystemTests.Advising;

/// <summary>Random scenarios with what advice cares about: gateways, ways back, spurs, islands and taken ids.</summary>
internal static class RandomTown
{
    public static Scenario Make(int seed)
    {
        var random = new SeededRandom(seed + 1_000_000);
        var scenario = seed % 10 == 9 ? RandomScenario.Summed(seed, false) : RandomScenario.Make(seed, seed % 3 == 0);
        var (nodes, links, flows) = (scenario.Nodes, scenario.Links, scenario.Flows);
        nodes[0].Gateway = true;
        nodes[2].Gateway = Sometimes(3);
        if (seed % 10 == 4)
            return Derived(scenario);

        foreach (var link in links.Where(_ => Sometimes(2)).ToList())
            links.Add(new Link(link) { Id = $"back-{link.Id}", Source = link.Target, Target = link.Source });
        var spur = new Node { Id = "uplink", Position = new() { X = random.Next(400), Y = random.Next(400) } };
        if (!Sometimes(4))
            links.Add(new Link { Id = "cable:l0", Source = "n1", Target = spur.Id, CapacityMbps = 7 });
        nodes.Add(spur);

        string[] gateways = [.. nodes.Where(node => node.Gateway).Select(node => node.Id)];
        flows.Add(new Flow { Id = "down", Sources = { gateways }, Destinations = { "n3" }, Weight = 1.5 });
        flows.Add(new Flow { Id = "spur", Sources = { gateways }, Destinations = { spur.Id } });
        if (Sometimes(2))
            flows.Add(new Flow { Id = "up", Sources = { "n1" }, Destinations = { "n0" } });
        if (Sometimes(6))
            flows.Clear();
        var shy = nodes[random.Next(nodes.Count)];
        shy.NoRelay = Sometimes(3) && !flows.Any(flow => flow.Path.Contains(shy.Id));
        return scenario;

        bool Sometimes(int oneIn) => random.Next(oneIn) == 0;
    }

    private static Scenario Derived(Scenario scenario)
    {
        scenario.Links.Clear();
        scenario.Flows.Clear();
        scenario.Interference.Conflicts.Clear();
        scenario.Radio = new() { RangeMeters = 190, CapacityMbps = 12 };
        return scenario;
    }
}
