using Mesh.Scheduler.IndependentSets;

namespace Mesh.UnitTests.IndependentSets;

public sealed class LocalSearchTests
{
    [Theory]
    [InlineData(new[] { 0.4, 0.7, 0.4 }, new[] { 1 }, new[] { 0, 2 })]
    [InlineData(new[] { 3.0, 4, 3, 4, 3 }, new[] { 1, 3 }, new[] { 0, 2, 4 })]
    [InlineData(new[] { 1.0, 3, 1 }, new[] { 0, 2 }, new[] { 1 })]
    [InlineData(new[] { -1.0, -2, 0 }, new[] { 0, 2 }, new[] { 2 })]
    public void Moves_alone_mend_a_path(double[] weights, int[] start, int[] expected)
    {
        List<int> set = [.. start];

        new LocalSearch(TestGraph.Path(weights).Neighbours, new(1)).Improve(weights, set, 0);

        Assert.Equal(expected, set);
    }

    [Fact]
    public void A_gain_in_one_part_leaves_ties_elsewhere_alone()
    {
        var graph = TestGraph.Of([1, 1, 1, 1, 1, 2], (a, b) => a / 2 == b / 2);
        List<int> set = [0, 3, 4];

        new LocalSearch(graph.Neighbours, new(1)).Improve(graph.Weights, set, 200);

        Assert.Equal([0, 3, 5], set);
    }

    [Fact]
    public void Small_graphs_nearly_always_reach_the_optimum_after_a_call_with_other_weights()
    {
        var optimal = 0;
        for (var seed = 0; seed < 500; seed++)
        {
            var graph = TestGraph.Draw(seed, 30);
            var search = new LocalSearch(graph.Neighbours, new(seed));
            var set = new List<int>();
            search.Improve([.. Enumerable.Reverse(graph.Weights)], set, 10);

            var weight = search.Improve(graph.Weights, set, 200);

            graph.AssertIndependent(set, weight);
            optimal += weight >= graph.Optimum() * (1 - 1e-9) ? 1 : 0;
        }

        Assert.InRange(optimal, 485, 500);
    }
}
