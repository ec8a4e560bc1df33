using Mesh.Formats;
using Mesh.Interference;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Conflicts;

public sealed class ConflictTests
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Theory]
    [MemberData(nameof(RandomRadios.Models), MemberType = typeof(RandomRadios))]
    public void Conflicts_are_the_pairs_that_the_definition_gives(InterferenceModel model, bool twoWay)
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var radios = new RandomRadios(model, twoWay, seed);
            var links = radios.Scenario.Links.Index().ToList();
            var expected =
                from a in links
                from b in links
                where a.Index < b.Index && radios.Conflict(a.Item, b.Item)
                select (a.Index, b.Index);

            Assert.Equal(expected, GraphOf(radios.Scenario).Pairs(Cancelled));
        }
    }

    [Theory]
    [MemberData(nameof(RandomRadios.Models), MemberType = typeof(RandomRadios))]
    public void Cliques_are_the_maximal_ones_among_all_subsets(InterferenceModel model, bool twoWay)
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var radios = new RandomRadios(model, twoWay, seed, links: 13);
            var links = radios.Scenario.Links;
            var onAir = Enumerable.Range(0, links.Count).Where(link => RandomRadios.OnAir(links[link])).ToList();
            var closed = onAir.ToDictionary(
                a => a, a => onAir.Where(b => a == b || radios.Conflict(links[a], links[b])).Sum(b => 1 << b));

            // A set is a maximal clique when it is just what all its members' closed neighbourhoods have in common.
            var expected =
                from set in Enumerable.Range(1, (1 << links.Count) - 1)
                let members = onAir.Where(link => (set >> link & 1) != 0)
                where members.Aggregate(-1, (all, link) => all & closed[link]) == set
                select set;

            Assert.Equal(expected, CliquesOf(radios.Scenario, new()).Select(set => set.Sum(link => 1 << link)).Order());
        }
    }

    [Fact]
    public void A_long_ring_has_one_clique_at_each_node()
    {
        var ring = ScenarioGenerator.Generate(
            new() { Shape = Shape.Ring, Nodes = 5000, Model = InterferenceModel.NodeExclusive });

        var cliques = CliquesOf(ring, new()).ToList();

        Assert.Equal(5000, cliques.Count);
        Assert.All(cliques, clique => Assert.Equal(4, clique.Length));
        Assert.Equal(5000, cliques.DistinctBy(clique => string.Join(' ', clique)).Count());
    }

    [Fact]
    public void A_table_of_conflicts_past_the_limit_is_refused()
    {
        var scenario = ScenarioGenerator.Generate(new() { Nodes = 20 });

        var error = Assert.Throws<InvalidInputException>(
            () => CliquesOf(scenario, new() { MaxReachEntries = 9 }).First());

        Assert.True(error.PastLimit);
    }

    [Fact]
    public void A_cancelled_search_for_cliques_ends()
    {
        using var source = new CancellationTokenSource();
        var graph = GraphOf(ScenarioGenerator.Generate(new() { Nodes = 100 }));
        using var cliques = MaximalCliques.Of(graph, new(), source.Token).GetEnumerator();
        Assert.True(cliques.MoveNext());

        source.Cancel();

        Assert.Throws<OperationCanceledException>(() => cliques.MoveNext());
    }

    private static IEnumerable<int[]> CliquesOf(Scenario scenario, Limits limits) =>
        MaximalCliques.Of(GraphOf(scenario), limits, Cancelled);

    private static RadioConflicts GraphOf(Scenario scenario)
    {
        var network = Network.From(scenario);
        return new(network, new(network, ReachSets.Of(network, new(), Cancelled).Sets));
    }
}
