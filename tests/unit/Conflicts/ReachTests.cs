using Mesh.Formats;
using Mesh.Interference;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Conflicts;

public sealed class ReachTests
{
    [Theory]
    [MemberData(nameof(RandomRadios.Models), MemberType = typeof(RandomRadios))]
    public void Reach_follows_its_definition_and_no_set_is_stored_twice(InterferenceModel model, bool twoWay)
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var radios = new RandomRadios(model, twoWay, seed);
            var network = Network.From(radios.Scenario);
            var sets = Find(network, new()).Sets;
            var reach = new Reach(network, sets);

            foreach (var (index, link) in radios.Scenario.Links.Index())
            {
                var expected = Enumerable.Range(0, network.Nodes.Length).Where(node => radios.Reaches(link, $"{node}"));
                Assert.Equal(expected, reach.Of(index).ToArray());
            }

            Assert.Distinct(sets.Select(set => $"{set.Nodes}"));
            Assert.Distinct(sets.SelectMany(set => set.Links));
        }
    }

    [Fact]
    public void A_node_with_no_place_disturbs_and_is_disturbed_with_a_warning()
    {
        var scenario = ScenarioGenerator.Generate(
            new() { Shape = Shape.Line, Nodes = 3, Model = InterferenceModel.Range });
        scenario.Nodes[2].Position = null;
        scenario.Interference.RangeMeters = 1;
        scenario.Links.Add([Between("1", "0"), Between("1", "2"), Between("2", "1")]);
        var network = Network.From(scenario);

        var found = Find(network, new());

        var reach = new Reach(network, found.Sets);
        Assert.Equal([1, 2], reach.Of(0).ToArray());
        Assert.Equal([1], reach.Of(2).ToArray());
        Assert.Contains("1 node (\"2\")", Assert.Single(found.Warnings));

        static Link Between(string source, string target) => new() { Source = source, Target = target };
    }

    [Fact]
    public void The_limit_counts_the_entries_of_distinct_sets()
    {
        // Each of 5 nodes in a line reaches its neighbours: 1 + 2 + 2 + 2 + 1 entries.
        var network = Network.From(ScenarioGenerator.Generate(new() { Shape = Shape.Line, Nodes = 5 }));

        Assert.Equal(5, Find(network, new() { MaxReachEntries = 8 }).Sets.Count);
        var error = Assert.Throws<InvalidInputException>(() => Find(network, new() { MaxReachEntries = 7 }));
        Assert.True(error.PastLimit);
        Assert.Contains("MaxReachEntries", error.Message);
    }

    private static ReachSets Find(Network network, Limits limits) =>
        ReachSets.Of(network, limits, TestContext.Current.CancellationToken);
}
