using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.UnitTests.Model;

public class KeptReachTests
{
    /// <summary>Each gets a scenario, a node and a link. The first four never move a reach.</summary>
    private static readonly Action<Scenario, Node, Link>[] Changes =
    [
        (_, node, _) => node.Radios++,
        (scenario, _, link) => scenario.Links.Add(Beside(link, wired: true)),
        (scenario, node, _) =>
        {
            scenario.Nodes.Add(new Node { Id = "out" });
            scenario.Links.Add(new Link { Source = "out", Target = node.Id, CapacityMbps = 9, Wired = true });
        },
        (scenario, _, _) => scenario.Flows[0].Weight = 7,
        (_, _, link) => link.CapacityMbps *= 8,
        (scenario, _, link) => scenario.Links.Add(Beside(link, wired: false)),
        (scenario, _, link) => scenario.Links.Insert(0, Beside(link, wired: true)),
        (scenario, node, _) => scenario.Nodes.Add(new Node { Id = "near", Position = node.Position }),
        (scenario, _, _) => scenario.Nodes.Insert(0, new Node { Id = "first" }),
        (_, node, _) => node.Position.X += 200,
        (_, node, _) => node.Radio = new() { TxPowerDbm = 35 },
        (scenario, _, _) => scenario.Links.RemoveAt(scenario.Links.Count - 1),
        (scenario, _, link) =>
        {
            link.ChannelCapacitiesMbps.Clear();
            link.ChannelCapacitiesMbps.Add(new double[link.Wired ? 0 : scenario.Channels]);
        },
        (scenario, _, link) =>
            scenario.Interference.AudiblePairs.Add(new AudiblePair { Source = link.Target, Target = link.Source }),
        (scenario, _, _) => scenario.Interference = new() { Model = InterferenceModel.Range, RangeMeters = 300 },
    ];

    [Fact]
    public void Reach_sets_that_are_said_to_hold_are_those_found_afresh() => Assert.All(Enumerable.Range(0, 60), seed =>
    {
        var (scenario, random) = (Make(seed), new SeededRandom(seed));
        var before = Network.From(scenario);
        var old = Solved.ReachOf(before);
        foreach (var (index, change) in Changes.Index())
        {
            var changed = scenario.Clone();
            change(changed, changed.Nodes[random.Next(changed.Nodes.Count)], changed.Links[random.Next(4)]);
            var now = Network.From(changed);

            if (!NetworkComparison.KeepsReachSets(before, now))
            {
                Assert.True(index >= 4, $"change {index} is harmless");
                continue;
            }

            var (kept, fresh) = (new Reach(now, old.Nodes, old.Links), Solved.ReachOf(now));
            for (var link = 0; link < now.Links.Length; link++)
                Assert.True(kept.Of(link).SequenceEqual(fresh.Of(link)), $"change {index}, link {link}");
        }
    });

    private static Scenario Make(int seed) =>
        (seed % 3 == 0 ? RandomScenario.Summed(seed) : RandomScenario.Make(seed)).With(scenario =>
    {
        scenario.Interference.Conflicts.Clear();
        if (seed % 6 != 1)
            return;
        scenario.Interference = new() { Model = InterferenceModel.Budget };
        scenario.Radio = new() { PathLossExponent = 3, SnrThreshold = 20, SinrThreshold = 10 };
    });

    private static Link Beside(Link link, bool wired) =>
        new() { Id = "new", Source = link.Target, Target = link.Source, CapacityMbps = 9, Wired = wired };
}
