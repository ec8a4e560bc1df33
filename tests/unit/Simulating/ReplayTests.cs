using Mesh.Model;
using Mesh.Scheduler.Planning;
using Mesh.SolverDual.Aloha;
using Mesh.SolverDual.Multipath;
using Mesh.UnitTests.Multipath;
using Mesh.V1;

namespace Mesh.UnitTests.Simulating;

public sealed class ReplayTests
{
    private const string Ring = "ab ba bc cb cd dc de ed ef fe fa af";

    [Theory]
    [InlineData(1, 1, false)]
    [InlineData(1, 1, true)]
    [InlineData(2, 1, false)]
    [InlineData(3, 2, true)]
    public void A_plan_keeps_its_promises_without_a_collision(int channels, int radios, bool twoWay)
    {
        var scenario = Sketch.Of(Ring, "ad be fc ab", capacity: 5.5);
        (scenario.Channels, scenario.Interference) = (channels, new() { TwoWay = twoWay });
        scenario.Links[2].Wired = true;
        foreach (var node in scenario.Nodes)
            node.Radios = radios;

        var result = Played.Run(Played.Request(scenario, new Planner(), 10_000));

        AssertPromisesKept(result);
        Assert.Equal(0, result.Collisions);
    }

    [Fact]
    public void Aloha_keeps_its_promises_through_collisions()
    {
        var result = Played.Run(Played.Request(Sketch.Of(Ring, "ad be fc"), new ScaMethod(), 600_000));

        AssertPromisesKept(result);
        Assert.True(result.Collisions > 0);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Saturated_multipath_keeps_its_promised_throughput(int seed)
    {
        var request = Played.Request(Fields.ThreePaths(seed), new GlobalMethod(), 400_000);

        Solved.Close(request.Plan.Objective, Played.Run(request).Flows.Sum(flow => flow.RateMbps), 0.02);
    }

    [Theory]
    [InlineData(true, 0.25)]
    [InlineData(false, 0.5)]
    public void An_idle_neighbour_disturbs_only_when_saturated(bool saturated, double share)
    {
        var request = Played.Request(Sketch.Of("ab bc", "ab", capacity: 1), Problem.Aloha, 100_000, "a>b");
        request.Plan.Links.Add([Access("a>b"), Access("b>c")]);
        request.SaturatedRelays = saturated;

        Solved.Close(share, Played.Run(request).Flows[0].RateMbps, 0.02);

        static LinkPlan Access(string link) => new() { Id = link, AccessProbability = 0.5 };
    }

    [Theory]
    [InlineData("ab bc", "b>c", 1, 1, true)] // a shared node
    [InlineData("ab cd cb", "c>d", 1, 1, true)] // c is heard at b
    [InlineData("ab cd cb", "c>d", 2, 1, false)]
    [InlineData("ab bc", "b>c", 2, 1, true)] // b lacks a radio
    [InlineData("ab bc", "b>c", 2, 2, false)]
    public void A_spoiled_plan_loses_just_the_time_in_which_links_collide(
        string links, string other, int channel, int radios, bool collides)
    {
        var request = Played.Request(Sketch.Of(links, "ab", capacity: 2), Problem.Plan, 10_000, "a>b");
        (request.Scenario.Channels, request.Scenario.Nodes[1].Radios) = (2, radios);
        request.Plan.Links.Add([Played.Sending("a>b", 0, 0.5), Played.Sending(other, 0.37, 1, channel)]);

        var result = Played.Run(request);

        Assert.Equal(collides, result.Collisions > 0);
        Solved.Close(2 * (collides ? 0.37 : 0.5), result.Flows[0].RateMbps, 1e-3);
    }

    [Fact]
    public void A_plan_for_another_network_is_refused_with_every_fault()
    {
        var request = Played.Request(Sketch.Of("ab bc", "ac"), Problem.Plan, 10, "b>c");
        request.Plan.Links.Add([Played.Sending("x>y", 0, 1), Played.Sending("a>b", 0, 1, channel: 2)]);

        var refusal = Assert.Throws<InvalidInputException>(() => Played.Run(request));

        Assert.Equal(
            ["plan.flows[0].paths[0].links", "plan.links[0].id", "plan.links[1].windows[0].channel"],
            refusal.Faults.Select(fault => fault.Field));
    }

    private static void AssertPromisesKept(SimulationResult result) =>
        Assert.All(result.Flows, flow => Solved.Close(flow.PromisedMbps, flow.RateMbps, 0.02));
}
