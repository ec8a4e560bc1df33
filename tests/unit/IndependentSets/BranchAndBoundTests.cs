using System.Numerics;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.Scheduler.IndependentSets;

namespace Mesh.UnitTests.IndependentSets;

/// <summary>The two searches alone, with no reductions or good start to hide behind.</summary>
public sealed class BranchAndBoundTests
{
    private const double Rounding = 1e-12;

    [Fact]
    public void Bitset_search_finds_the_optimum_of_brute_force_or_bounds_it_when_cut_short()
    {
        for (var seed = 0; seed < 700; seed++)
        {
            var (neighbours, weights) = TestGraph.Draw(seed);
            var graph = new TestGraph(neighbours, Array.ConvertAll(weights, w => w == 0 ? 1 : Math.Abs(w)));
            var optimum = graph.Optimum();

            Assert.True(Bitset(graph, seed % 30).Bound >= optimum * (1 - Rounding));
            AssertProves(graph, optimum, Bitset(graph, long.MaxValue));
        }
    }

    [Fact]
    public void Priced_search_agrees_with_bitset_search_or_bounds_it_when_cut_short()
    {
        for (var seed = 0; seed < 120; seed++)
        {
            var graph = TooLargeForBruteForce(seed);
            var optimum = Bitset(graph, long.MaxValue).Weight;
            var withSlack = Priced(graph, long.MaxValue, 0.02 * optimum);

            AssertProves(graph, optimum, Priced(graph, long.MaxValue, 0));
            Assert.True(Priced(graph, 20 * seed, 0).Bound >= optimum * (1 - Rounding));
            Assert.InRange(withSlack.Bound, optimum * (1 - Rounding), withSlack.Weight + 0.0201 * optimum);
            var whole = ExactSearch.Solve(graph.Neighbours, graph.Weights, new(), SolveControl.Unlimited);
            Assert.Equal(optimum, whole.Weight, Rounding * optimum);
        }
    }

    [Fact]
    public void A_large_even_grid_is_proven_to_be_half_full()
    {
        const int Side = 30;
        var grid = TestGraph.Of(
            [.. Enumerable.Repeat(1.0, Side * Side)], (a, b) => a - b == Side || a - b == 1 && a % Side > 0);

        var result = ExactSearch.Solve(grid.Neighbours, grid.Weights, new(), SolveControl.Unlimited);

        Assert.Equal((Side * Side / 2, Side * Side / 2), (result.Weight, result.Bound));
    }

    private static TestGraph TooLargeForBruteForce(int seed)
    {
        var random = new SeededRandom(seed);
        var scale = new[] { 1, 1e-200, 1e200 }[seed % 3];
        double[] weights = [.. Enumerable.Range(0, 75 + random.Next(50))
            .Select(_ => seed % 5 == 0 ? 1 + random.Next(3) : scale * (1 + random.NextDouble()))];
        var points = Array.ConvertAll(weights, _ => new Complex(3 * random.NextDouble(), random.NextDouble()));
        return TestGraph.Of(weights, (a, b) => (points[a] - points[b]).Magnitude < 0.45 && random.Next(4) >= seed % 2);
    }

    private static void AssertProves(TestGraph graph, double optimum, SetFinding found)
    {
        int[] set = [.. (found.Set ?? []).Order()];
        var weight = set.Sum(vertex => graph.Weights[vertex]);
        graph.AssertIndependent(set, weight);
        Assert.Equal(optimum, weight, Rounding * optimum);
        Assert.Equal(optimum, found.Weight, Rounding * optimum);
        Assert.Equal(0, found.Excess);
    }

    private static SetFinding Bitset(TestGraph graph, long branches) =>
        new BitsetSearch(new(graph.Neighbours, graph.Weights, []), new(branches, SolveControl.Unlimited)).Run(0, 0);

    private static SetFinding Priced(TestGraph graph, long branches, double slack)
    {
        var effort = new Effort(branches, SolveControl.Unlimited);
        var prices = PricedSearch.Relax(new(graph.Neighbours, graph.Weights, []), effort, _ => false);
        return new PricedSearch(new(1), effort).Run(prices, 0, slack);
    }
}
