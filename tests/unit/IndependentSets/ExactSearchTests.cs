using Mesh.Model;
using Mesh.Scheduler.IndependentSets;

namespace Mesh.UnitTests.IndependentSets;

public sealed class ExactSearchTests
{
    private const double Rounding = 1e-13;

    [Theory]
    [InlineData(0.4, 0.7)]
    [InlineData(2e9, 3e9)]
    public void A_path_gives_its_two_ends_and_their_exact_sum(double end, double middle)
    {
        var result = Solve(TestGraph.Path(end, middle, end), new());

        Assert.Equal([0, 2], result.Vertices);
        Assert.Equal((end + end, end + end), (result.Weight, result.Bound));
    }

    [Fact]
    public void The_optimum_is_that_of_brute_force()
    {
        for (var seed = 0; seed < 1500; seed++)
        {
            var graph = TestGraph.Draw(seed);
            var result = Solve(graph, new() { Seed = seed });

            Assert.Equal(graph.Optimum(), result.Weight, Rounding * result.Weight);
            Assert.Equal(result.Weight, result.Bound);
        }
    }

    [Fact]
    public void A_search_stopped_early_still_brackets_the_optimum()
    {
        var timeUp = new SolveControl(_ => { }, new CancellationToken(true), CancellationToken.None);
        for (var seed = 0; seed < 500; seed++)
        {
            var graph = TestGraph.Draw(seed);
            var optimum = graph.Optimum();
            var withinGap = Solve(graph, new() { Gap = 0.1 });
            var cutShort = Solve(graph, new() { MaxBranches = seed % 40 });
            SearchResult[] results = [withinGap, cutShort, Solve(graph, new(), timeUp)];

            Assert.All(results, result => Assert.True(result.Bound >= optimum * (1 - Rounding)));
            Assert.True(withinGap.Bound <= withinGap.Weight * 1.1);
        }
    }

    [Fact]
    public void The_result_is_never_lighter_than_the_start()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var graph = TestGraph.Draw(seed);
            var best = Solve(graph, new());

            Assert.True(Solve(graph, new() { Start = best.Vertices, MaxBranches = 0 }).Weight >= best.Weight);
        }
    }

    [Fact]
    public void A_start_with_an_edge_is_refused() =>
        Assert.Throws<ArgumentException>(() => Solve(TestGraph.Path(1, 1), new() { Start = [0, 1] }));

    private static SearchResult Solve(TestGraph graph, SearchOptions options, SolveControl? control = null)
    {
        var result = ExactSearch.Solve(graph.Neighbours, graph.Weights, options, control ?? SolveControl.Unlimited);
        graph.AssertIndependent(result.Vertices, result.Weight);
        return result;
    }
}
