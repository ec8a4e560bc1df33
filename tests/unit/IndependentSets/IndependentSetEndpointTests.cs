using Google.Protobuf.WellKnownTypes;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.Scheduler.IndependentSets;
using Mesh.V1;

namespace Mesh.UnitTests.IndependentSets;

public sealed class IndependentSetEndpointTests
{
    private static Graph Path => new() { Weights = { 2, 3, 2.5 }, Edges = { 1, 2, 3, 2, 2, 1 } };

    [Theory]
    [InlineData(false, new[] { 1, 3 }, 4.5)]
    [InlineData(true, new[] { 2, 3 }, 5.5)]
    public async Task A_path_gives_its_ends_or_its_heavier_edge(bool complement, int[] vertices, double weight)
    {
        var set = await SolveAsync(new() { Graph = Path, Complement = complement });

        Assert.Equal(vertices, set.Vertices);
        Assert.Equal((PlanStatus.Optimal, weight, weight, 0), (set.Status, set.Objective, set.Bound, set.Gap));
    }

    [Fact]
    public async Task Negative_weights_give_the_empty_set()
    {
        var set = await SolveAsync(new() { Graph = new() { Weights = { -1, -2 } } });

        Assert.Empty(set.Vertices);
        Assert.Equal((PlanStatus.Optimal, 0, 0), (set.Status, set.Bound, set.Gap));
    }

    [Fact]
    public async Task Running_out_of_time_gives_a_feasible_set()
    {
        var random = new SeededRandom(1);
        var graph = new Graph { Weights = { Enumerable.Repeat(1.0, 1000) } };
        for (var edge = 0; edge < 20_000; edge++)
            graph.Edges.Add(Enumerable.Range(0, 2).Select(end => 1 + (edge + end * (1 + random.Next(999))) % 1000));

        var set = await SolveAsync(
            new() { Graph = graph, Options = new() { TimeLimit = TimeSpan.FromMilliseconds(50).ToDuration() } });

        Assert.Equal((PlanStatus.Feasible, StopReason.TimeLimit), (set.Status, set.StopReason));
        Assert.InRange(set.Objective, 1, set.Bound - 1);
    }

    [Fact]
    public async Task Every_fault_is_named_at_once()
    {
        var graph = new Graph { Weights = { 1, double.NaN }, Edges = { 1, 1, 0, 3, 2 } };

        var error = await Assert.ThrowsAsync<InvalidInputException>(
            () => SolveAsync(new() { Graph = graph, Options = new() { Method = "guess" } }));

        Assert.Equal(
            ["options.method", "graph.weights[1]", "graph.edges", "graph.edges[1]", "graph.edges[2]", "graph.edges[3]"],
            error.Faults.Select(fault => fault.Field));
    }

    [Fact]
    public async Task A_complement_past_the_limit_is_refused()
    {
        var graph = new Graph { Weights = { new double[100_000] } };

        var error = await Assert.ThrowsAsync<InvalidInputException>(
            () => SolveAsync(new() { Graph = graph, Complement = true }));

        Assert.True(error.PastLimit);
    }

    [Theory]
    [InlineData(false, new[] { 1, 2 }, 5, 9)]
    [InlineData(true, new[] { 1, 3 }, 4.5, 9)]
    [InlineData(false, new[] { 1, 1 }, 4, 9)]
    [InlineData(false, new[] { 4 }, 0, 9)]
    [InlineData(false, new[] { 1, 3 }, 5, 9)]
    [InlineData(false, new[] { 1, 3 }, 4.5, 4)]
    public void The_final_check_rejects_a_spoiled_set(bool complement, int[] vertices, double objective, double bound)
    {
        var graph = new RequestedGraph(new() { Graph = Path, Complement = complement }, new(), new());

        Assert.False(graph.Accepts(new() { Vertices = { vertices }, Objective = objective, Bound = bound }));
    }

    private static Task<IndependentSet> SolveAsync(IndependentSetRequest request) =>
        new IndependentSetEndpoint(new(new(), new(new())), new())
            .SolveAsync(
                request, new(TimeProvider.System), _ => Task.CompletedTask, TestContext.Current.CancellationToken);
}
