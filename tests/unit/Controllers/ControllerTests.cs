using Mesh.Model;
using Mesh.Scheduler.Controllers;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.UnitTests.Controllers;

public class ControllerTests
{
    public static TheoryData<string> Both => ["mcrfs", "backpressure"];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void On_the_ring_mcrfs_is_fair_with_a_fifth_of_the_queues_of_backpressure(double alpha)
    {
        var (mcrfs, backpressure) = (Run("mcrfs", Ring(alpha), 40_000), Run("backpressure", Ring(alpha), 40_000));

        Solved.Close(RingRates(alpha, 5 / 3.0), Rates(mcrfs), 0.05);
        Assert.True(backpressure.MeanQueuePackets >= 5 * mcrfs.MeanQueuePackets);
    }

    [Theory]
    [InlineData(2, 1, 5 / 2.0)]
    [InlineData(3, 2, 5)]
    public void More_channels_and_radios_raise_the_rates_on_the_ring(int channels, int radios, double linkMbps)
    {
        var ring = Ring(alpha: 1);
        ring.Channels = channels;
        foreach (var node in ring.Nodes)
            node.Radios = radios;

        var result = Run("mcrfs", ring, 2500, request => request.Priority = new() { Scale = 100 });

        Solved.Close(RingRates(1, linkMbps), Rates(result), 0.05);
    }

    [Fact]
    public void Only_backpressure_traps_packets_at_a_node_with_no_way_out()
    {
        var scenario = Sketch.Of("ab bc ax", "ac", capacity: 1);

        Assert.True(Run("backpressure", scenario, 2000).Nodes.Single(node => node.Id == "x").QueuedPackets > 0);
        Assert.Equal(0, Run("mcrfs", scenario, 2000).Nodes.Single(node => node.Id == "x").PeakQueuePackets);
    }

    [Theory]
    [MemberData(nameof(Both))]
    public void Flows_share_a_link_by_weight_within_their_limits(string controller)
    {
        var scenario = Sketch.Of("ab ac ad", "ab ac ad", capacity: 1);
        (scenario.Flows[0].Weight, scenario.Flows[2].MaxRateMbps) = (2, 0.1);

        Solved.Close([0.6, 0.3, 0.1], Rates(Run(controller, scenario, 10_000)), 0.05);
    }

    [Theory]
    [MemberData(nameof(Both))]
    public void A_flow_fills_two_wired_paths_unless_it_is_pinned_to_one(string controller)
    {
        var scenario = Sketch.Of("ab bd ac cd", "ad", capacity: 1);
        foreach (var link in scenario.Links)
            link.Wired = true;
        Solved.Close([2], Rates(Run(controller, scenario, 5000)), 0.05);

        scenario.Flows[0].Path.Add(["a", "c", "d"]);
        var pinned = Run(controller, scenario, 5000);
        Solved.Close([1], Rates(pinned), 0.05);
        Assert.Equal(["a>c", "c>d"], pinned.Links.Select(link => link.Id));
    }

    [Theory]
    [MemberData(nameof(Both))]
    public void Packets_go_round_a_failed_relay(string controller)
    {
        var result = Run(
            controller, Sketch.Of("ab bd ac cd", "ad", capacity: 1), 5000,
            request => request.Failures.Add(new NodeFailure { Node = "b", Slot = 500 }));

        Solved.Close([0.5], Rates(result), 0.05);
    }

    [Theory]
    [MemberData(nameof(Both))]
    public void A_flow_outside_rate_control_takes_its_share_first(string controller)
    {
        var result = Run(
            controller, Sketch.Of("ab ac", "ab ac", capacity: 1), 10_000,
            request => request.Traffic.Add(new FlowTraffic { Flow = "ab", RateMbps = 0.7, Uncontrolled = true }));

        Solved.Close([0.7, 0.3], Rates(result), 0.05);
    }

    [Theory]
    [MemberData(nameof(Both))]
    public void Any_network_runs_through_a_failure_and_a_flow_with_no_route_sends_nothing(string controller)
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var scenario = RandomScenario.Make(seed);
            var result = Run(
                controller, scenario, 300,
                request => request.Failures.Add(new NodeFailure { Node = "n1", Slot = 150 }));

            foreach (var (flow, measured) in Network.From(scenario).Flows.Zip(result.Flows))
                Assert.True(flow.Routable || measured.Packets.Sent == 0);
        }
    }

    [Theory]
    [MemberData(nameof(Both))]
    public void A_large_priority_shares_fast_links_fairly(string controller)
    {
        var result = Run(
            controller, Sketch.Of("ab bc", "ac ab", capacity: 100), 5000,
            request => request.Priority = new() { Scale = 1e5 });

        Assert.Empty(result.Warnings);
        Solved.Close([25, 50], Rates(result), 0.05);
    }

    [Fact]
    public void A_priority_too_small_to_fill_fast_links_is_warned_of()
    {
        var result = Run("mcrfs", Sketch.Of("ab bc", "ac ab", capacity: 100), 5000);

        Assert.Contains("priority.scale", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    private static SimulationResult Run(
        string name, Scenario scenario, int slots, Action<SimulateRequest>? change = null)
    {
        var request = new SimulateRequest { Scenario = scenario, Controller = name, Slots = slots };
        change?.Invoke(request);
        var experiment = new Experiment(request);
        IController controller = name == "mcrfs" ? new Mcrfs(new()) : new Backpressure(new());
        var result = experiment.Run(controller, Solved.ReachOf(experiment.Network));
        Assert.Equal(0, result.Collisions);
        return result;
    }

    private static double[] Rates(SimulationResult result) => [.. result.Flows.Select(flow => flow.RateMbps)];

    /// <summary>Every link carries one near flow and six far ones, whose priorities are as 1 to 6.</summary>
    private static double[] RingRates(double alpha, double linkMbps)
    {
        var ratio = Math.Pow(6, -1 / alpha);
        var near = linkMbps / (1 + 6 * ratio);
        return [.. Enumerable.Repeat(near, 12), .. Enumerable.Repeat(near * ratio, 12)];
    }

    /// <summary>The paper's network N1: twelve nodes, two of which cannot send anticlockwise.</summary>
    private static Scenario Ring(double alpha)
    {
        var links = Pairs(1).Concat(Pairs(11)).Except(["al", "gf"]);
        var scenario = Sketch.Of(string.Join(' ', links), string.Join(' ', Pairs(1).Concat(Pairs(6))), capacity: 5);
        scenario.Fairness = new() { Alpha = alpha };
        return scenario;

        static IEnumerable<string> Pairs(int ahead) =>
            Enumerable.Range(0, 12).Select(node => $"{(char)('a' + node)}{(char)('a' + (node + ahead) % 12)}");
    }
}
