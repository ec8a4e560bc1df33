using Mesh.Cli;
using Mesh.Client;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>What changes mean, and when routes move, on networks small enough to solve by hand.</summary>
public sealed class ChangeTests : IDisposable
{
    private static readonly LocalCluster Cluster = new(Worker.All);

    private readonly MeshClient _client = new(Cluster.Address);

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_broken_pin_is_routed_around_with_a_warning_and_returns_with_its_link()
    {
        var scenario = Triangle();
        scenario.Flows[0] = new() { Id = "f", Path = { "a", "b", "c" } };
        using var session = await StartAsync(scenario, threshold: 1);

        var broken = await session.UpdateAsync("{'linkDown': 'b>c'}");
        var mended = await session.UpdateAsync("{'linkUp': 'b>c'}");

        Assert.Equal(("a>c", "a>b b>c"), (broken.RouteOf("f"), mended.RouteOf("f")));
        Assert.Contains(broken.Plan.Warnings, warning => warning.Contains("pinned") && warning.Contains("\"f\""));
        Assert.Empty(mended.Plan.Warnings);
    }

    [Fact]
    public async Task A_flow_stays_listed_while_its_end_is_down_and_goes_when_that_is_removed()
    {
        using var session = await StartAsync(Triangle());

        var down = await session.UpdateAsync("{'nodeDown': 'c'}");
        var removed = await session.UpdateAsync("{'removeNode': 'c'}");

        Assert.True(Assert.Single(down.Plan.Flows).HasReason);
        Assert.Empty(removed.Plan.Flows);
        Assert.Equal(new() { RemovedFlows = { "f" } }, removed.Difference);
    }

    [Fact]
    public async Task Defaults_are_derived_once_and_an_emptied_list_does_not_bring_them_back()
    {
        var scenario = Scenarios.OneLink();
        scenario.Links.Clear();
        scenario.Flows.Clear();
        (scenario.Nodes[0].Gateway, scenario.Radio.CapacityMbps) = (true, 6);
        using var session = await StartAsync(scenario);

        var added = await session.UpdateAsync("{'addNode': {'id': 'c', 'position': {'x': 50}}}");
        await session.UpdateAsync("{'removeLink': 'b>a'}");
        var noLinks = await session.UpdateAsync("{'linkDown': 'a>b'}");
        await session.UpdateAsync("{'linkUp': 'a>b'}");
        var noFlows = await session.UpdateAsync("{'removeFlow': 'to-b'}");

        Assert.Equal(6, Assert.Single(added.Plan.Flows).RateMbps, 1e-3);
        Assert.True(Assert.Single(noLinks.Plan.Flows).HasReason);
        Assert.Empty(noFlows.Plan.Flows);
    }

    [Fact]
    public async Task A_measured_conflict_returns_with_a_link_that_was_down_but_not_with_a_new_one()
    {
        var scenario = Scenarios.OneLink();
        scenario.Nodes.Add([new Node { Id = "c" }, new Node { Id = "d" }]);
        scenario.Links.Add(new Link { Source = "c", Target = "d", CapacityMbps = 6 });
        scenario.Flows.Add(new Flow { Id = "g", Path = { "c", "d" } });
        scenario.Interference = new() { Conflicts = { new Conflict { First = "a>b", Second = "c>d" } } };
        using var session = await StartAsync(scenario);

        var alone = await session.UpdateAsync("{'linkDown': 'c>d'}");
        var sharing = await session.UpdateAsync("{'linkUp': 'c>d'}");
        await session.UpdateAsync("{'removeLink': 'c>d'}");
        var replaced = await session.UpdateAsync("{'addLink': {'source': 'c', 'target': 'd', 'capacityMbps': 6}}");

        Assert.Equal(
            [6, 3, 6], new[] { alone, sharing, replaced }.Select(next => Math.Round(next.Plan.Flows[0].RateMbps, 1)));
    }

    [Fact]
    public async Task The_difference_names_what_must_be_installed_anew()
    {
        using var session = await StartAsync(Triangle());

        var same = await session.UpdateAsync("{'linkDown': 'b>c'}");
        await session.UpdateAsync("{'linkUp': 'b>c'}");
        var moved = await session.UpdateAsync("{'linkDown': 'a>c'}");
        var joined = await session.UpdateAsync("{'addFlow': {'id': 'g', 'path': ['a', 'b']}}");

        Assert.Empty(same.Difference.ReroutedFlows);
        Assert.Equal(
            new() { ReroutedFlows = { "f" }, RateChangedFlows = { "f" }, RescheduledLinks = { "a>b", "b>c", "a>c" } },
            moved.Difference);
        Assert.Equal(
            new() { AddedFlows = { "g" }, RateChangedFlows = { "f" }, RescheduledLinks = { "a>b", "b>c" } },
            joined.Difference);
    }

    /// <summary>The detour gives 5 Mbit/s and the direct link 6: a gain of a fifth.</summary>
    [Theory]
    [InlineData(Problem.Plan, 0.25, "a>b b>c", 0.2, PlanStatus.Feasible)]
    [InlineData(Problem.Plan, 0.15, "a>c", 0, PlanStatus.Optimal)]
    [InlineData(Problem.Rates, 0.25, "a>b b>c", 0.2, PlanStatus.Feasible)]
    [InlineData(Problem.Rates, 0.15, "a>c", 0, PlanStatus.Optimal)]
    public async Task A_working_route_moves_only_for_a_gain_above_the_threshold(
        Problem problem, double threshold, string route, double gap, PlanStatus status)
    {
        using var session = await StartAsync(Triangle(), threshold, problem);

        var broken = await session.UpdateAsync("{'linkDown': 'a>c'}");
        var mended = await session.UpdateAsync("{'linkUp': 'a>c'}");

        Assert.Equal(("a>b b>c", route, status), (broken.RouteOf("f"), mended.RouteOf("f"), mended.Plan.Status));
        Assert.Equal(Math.Log(6), mended.Plan.Bound, 1e-3);
        Assert.Equal(gap, mended.Plan.Gap, 1e-3);
    }

    [Fact]
    public async Task A_route_that_cannot_meet_its_minimum_moves_whatever_the_threshold()
    {
        var scenario = Triangle();
        scenario.Flows[0].MinRateMbps = 4.9;
        using var session = await StartAsync(scenario, threshold: 100);

        var slowed = await session.UpdateAsync("{'setCapacity': {'link': 'a>c', 'capacityMbps': 4}}");

        Assert.Equal(5, slowed.Plan.Flows[0].RateMbps, 1e-3);
    }

    [Theory]
    [InlineData("{}", "change: must say")]
    [InlineData("{'nodeDown': 'x'}", "nodeDown: unknown node \"x\"")]
    [InlineData("{'linkUp': ''}", "linkUp: needs the id")]
    [InlineData("{'removeFlow': 'x'}", "removeFlow: unknown flow \"x\"")]
    [InlineData("{'addNode': {'id': 'a'}}", "addNode.id: there is already a node \"a\"")]
    [InlineData("{'addNode': {'id': 'x', 'location': {}}}", "addNode.location: node \"x\"")]
    [InlineData("{'addLink': {'source': 'c', 'target': 'x'}}", "addLink.target: link \"c>x\": unknown node \"x\"")]
    [InlineData("{'addFlow': {'id': 'g', 'path': ['c', 'a']}}", "addFlow.path: flow \"g\": there is no link")]
    [InlineData("{'setCapacity': {'link': 'a>c'}}", "setCapacity.capacityMbps: link \"a>c\"")]
    [InlineData("{'setCapacity': {'link': 'a>c', 'capacityMbps': 'NaN'}}", "setCapacity.capacityMbps: link \"a>c\"")]
    [InlineData("{'setWeight': {'flow': 'f'}}", "setWeight.weight: flow \"f\"")]
    public async Task A_bad_change_is_refused_by_field_and_id_and_leaves_no_trace(string change, string message)
    {
        using var session = await StartAsync(Triangle());

        session.Send(Sessions.Parse(change));
        var refusal = (await session.NextAsync()).Refusal;
        var next = await session.UpdateAsync("{'nodeUp': 'a'}");

        Assert.Equal("1", refusal.Change);
        Assert.StartsWith(message, refusal.Message);
        Assert.Equal(["2"], next.Changes);
        Assert.Equal(Math.Log(6), next.Plan.Objective, 1e-3);
    }

    [Fact]
    public async Task A_bad_start_ends_the_call_with_all_its_faults()
    {
        var scenario = Triangle();
        scenario.Links[0].Target = "x";

        var error = await Assert.ThrowsAsync<MeshException>(() => StartAsync(scenario, threshold: -1));

        Assert.Equal(["rerouteThreshold", "links[0].target"], error.Faults.Select(fault => fault.Field));
    }

    public void Dispose() => _client.Dispose();

    /// <summary>Flow "f" from "a" to "c": directly at 6 Mbit/s, or over two hops of 10.</summary>
    private static Scenario Triangle() => new()
    {
        Nodes = { new Node { Id = "a", Position = new() }, new Node { Id = "b" }, new Node { Id = "c" } },
        Links =
        {
            new Link { Source = "a", Target = "b", CapacityMbps = 10 },
            new Link { Source = "b", Target = "c", CapacityMbps = 10 },
            new Link { Source = "a", Target = "c", CapacityMbps = 6 },
        },
        Flows = { new Flow { Id = "f", Sources = { "a" }, Destinations = { "c" } } },
    };

    private async Task<TrackSession> StartAsync(Scenario scenario, double threshold = 0, Problem problem = Problem.Plan)
    {
        var session = _client.Track(problem, scenario, new() { Gap = 1e-4 }, threshold, null, Cancelled);
        await session.UpdateAsync();
        return session;
    }
}
