using Mesh.Cli;
using Mesh.Client;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>A flow is held to the slower of two parallel links, which no method would choose.</summary>
public sealed class GivenRoutesTests : IDisposable
{
    private static readonly LocalCluster Cluster = new(Worker.All);

    private readonly MeshClient _client = new(Cluster.Address);

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Theory, InlineData(Problem.Plan, 2), InlineData(Problem.Rates, 2), InlineData(Problem.Routes, 1)]
    public async Task A_flow_keeps_to_its_route_and_verify_holds_the_plan_to_it(Problem problem, double rate)
    {
        var plan = await _client.SolveAsync(problem, TwoLinks(), Over("f", "slow"), null, Cancelled);

        Assert.Equal(["slow"], Assert.Single(plan.Flows[0].Paths).Links);
        Assert.InRange(plan.Flows[0].RateMbps, rate / 1.01, rate * (1 + 1e-6));
        Assert.Single(plan.Options.Routes).Links[0] = "a>b";
        var verdict = await _client.VerifyAsync(TwoLinks(), plan, Cancelled);
        Assert.Equal(ViolationKind.Path, Assert.Single(verdict.Violations).Kind);
    }

    [Theory]
    [InlineData("g", "slow", "unknown flow \"g\"")]
    [InlineData("f", "", "at least one link")]
    [InlineData("f", "fast", "unknown link \"fast\"")]
    [InlineData("f", "slow slow", "does not start at \"b\"")]
    [InlineData("f", "slow b>a slow", "visits \"a\" twice")]
    [InlineData("f", "b>a", "not a source")]
    public async Task A_route_that_does_not_work_is_refused(string flow, string links, string reason)
    {
        var refusal = await Assert.ThrowsAsync<MeshException>(
            () => _client.RatesAsync(TwoLinks(), Over(flow, links), null, Cancelled));

        Assert.StartsWith("options.routes[0].", Assert.Single(refusal.Faults).Field);
        Assert.Contains(reason, refusal.Faults[0].Description);
    }

    [Theory, InlineData(0), InlineData(0.5)]
    public async Task A_tracked_route_is_left_while_its_link_is_down_and_returns_with_it(double threshold)
    {
        using var session = _client.Track(Problem.Rates, TwoLinks(), Over("f", "slow"), threshold, null, Cancelled);
        await session.UpdateAsync();

        var broken = await session.UpdateAsync("{'linkDown': 'slow'}");
        var mended = await session.UpdateAsync("{'linkUp': 'slow'}");

        Assert.Equal(("a>b", "slow"), (broken.RouteOf("f"), mended.RouteOf("f")));
        Assert.Contains("\"f\"", Assert.Single(broken.Plan.Warnings));
        Assert.Empty(mended.Plan.Warnings);
    }

    public void Dispose() => _client.Dispose();

    private static SolveOptions Over(string flow, string links) => new()
    {
        Routes = { new FlowRoute { Flow = flow, Links = { links.Split(' ', StringSplitOptions.RemoveEmptyEntries) } } },
    };

    private static Scenario TwoLinks()
    {
        var scenario = Scenarios.OneLink();
        scenario.Links.Add(new Link { Id = "slow", Source = "a", Target = "b", CapacityMbps = 2 });
        scenario.Links.Add(new Link { Source = "b", Target = "a", CapacityMbps = 2 });
        return scenario;
    }
}
