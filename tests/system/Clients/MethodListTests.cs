using Mesh.Cli;
using Mesh.Client;
using Mesh.V1;

namespace Mesh.SystemTests;

public sealed class MethodListTests
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Each_problem_lists_as_its_default_the_method_that_then_solves_it()
    {
        await using var cluster = new LocalCluster(Worker.All);
        await cluster.Started;
        using var client = new MeshClient(cluster.Address);

        var offer = await client.ListMethodsAsync(Cancelled);

        Assert.Empty(offer.Warnings);
        foreach (var problem in Enum.GetValues<Problem>().Except([Problem.Unspecified]))
        {
            var listed = Assert.Single(offer.Methods, method => method.Problem == problem && method.IsDefault);
            var plan = await client.SolveAsync(problem, Scenarios.OneLink(), cancellationToken: Cancelled);
            Assert.Equal(plan.Method, listed.Name);
        }
    }

    [Fact]
    public async Task A_pool_that_is_down_is_named_and_the_others_are_still_listed()
    {
        await using var cluster = new LocalCluster(Worker.All);
        var services = await cluster.Started;
        await services[^1].StopAsync(Cancelled);
        using var client = new MeshClient(cluster.Address);

        var offer = await client.ListMethodsAsync(Cancelled);

        Assert.Contains("solver-milp", Assert.Single(offer.Warnings), StringComparison.Ordinal);
        Assert.Equal(["scheduler", "solver-dual"], offer.Methods.Select(method => method.Worker).Distinct());
    }
}
