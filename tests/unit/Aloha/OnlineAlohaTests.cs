using Mesh.Simulation;
using Mesh.SolverDual.Aloha;
using Mesh.V1;

namespace Mesh.UnitTests;

public class OnlineAlohaTests
{
    /// <summary>The share of the optimal rates that sources admit.</summary>
    private const double Load = 0.95;

    private static Scenario SixNodes(double capacity = 1) => Sketch.Of(
        "ab ba ac ca bc cb bd db ce ec de ed df fd ef fe", "ae af be bf ce cf de df ef fe", capacity);

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    public void Queues_stay_bounded_on_six_nodes_at_nearly_the_central_rates(double capacity)
    {
        var result = Run(new() { Scenario = SixNodes(capacity), Slots = 160_000 });

        Assert.InRange(Growth(result), 0, 1.5);
        Assert.Equal(0, result.Packets.Dropped);
        var central = Solved.By(new ScaMethod(), SixNodes(capacity));
        var optimum = FairRate(central.Flows.Select(flow => flow.RateMbps));
        Assert.InRange(FairRate(result.Flows.Select(flow => flow.RateMbps)) / optimum, 0.9, 1);

        static double FairRate(IEnumerable<double> rates) => Math.Exp(rates.Average(Math.Log));
    }

    [Fact]
    public void Queues_grow_when_an_uncontrolled_flow_offers_more_than_its_source_can_send()
    {
        var result = Run(new()
        {
            Scenario = SixNodes(),
            Slots = 16_000,
            Traffic = { new FlowTraffic { Flow = "af", RateMbps = 1.1, Uncontrolled = true } },
        });

        Assert.True(Growth(result) > 4);
    }

    [Fact]
    public void Two_nodes_that_send_to_each_other_get_a_quarter_each()
    {
        var result = Run(new() { Scenario = Sketch.Of("ab ba", "ab ba", 1), Slots = 20_000 });

        Assert.All(result.Flows, flow => Assert.Equal(Load / 4, flow.RateMbps, 0.005));
        Assert.True(result.Collisions > 0);
    }

    [Fact]
    public void A_flow_goes_around_a_failed_relay()
    {
        var result = Run(new()
        {
            Scenario = Sketch.Of("ab bd ac cd", "ad", 1).With(s => s.Links[2].CapacityMbps = 0.5),
            Slots = 20_000,
            WarmupSlots = 10_000,
            Failures = { new NodeFailure { Node = "b", Slot = 5000 } },
        });

        // a always sends, and c with the q at which 0.5 (1 − q) = q.
        Assert.Equal(Load / 3, result.Flows[0].RateMbps, 0.01);
        Assert.Equal(0, result.Links.Single(link => link.Id == "a>b").LoadMbps);
    }

    [Fact]
    public void A_flow_that_loses_its_last_route_stops_and_is_named()
    {
        var result = Run(new()
        {
            Scenario = Sketch.Of("ab bc ad", "ac ad", 1),
            Slots = 10_000,
            WarmupSlots = 5000,
            Failures = { new NodeFailure { Node = "c", Slot = 2000 } },
        });

        Assert.Equal((0, 0), (result.Flows[0].RateMbps, result.Flows[0].Packets.Queued));
        Assert.Equal(Load, result.Flows[1].RateMbps, 0.01);
        Assert.Contains(result.Warnings, warning => warning.Contains("\"ac\"", StringComparison.Ordinal));
    }

    [Fact]
    public void A_flow_follows_its_destination_and_leaves_no_packet_behind()
    {
        var change = new DestinationChange { Slot = 5000, Destinations = { "d" } };
        var result = Run(new()
        {
            Scenario = Sketch.Of("ab bc ad", "ac", 1),
            Slots = 30_000,
            WarmupSlots = 10_000,
            Traffic = { new FlowTraffic { Flow = "ac", StopSlot = 20_000, DestinationChanges = { change } } },
        });

        Assert.Equal(Load / 2, result.Links.Single(link => link.Id == "a>d").LoadMbps, 0.01);
        Assert.Equal(result.Packets.Sent, result.Packets.Delivered);
    }

    [Fact]
    public void Flows_that_come_and_go_cause_no_flood()
    {
        var request = new SimulateRequest { Scenario = SixNodes(), Slots = 40_000 };
        request.Traffic.Add(request.Scenario.Flows.Select((flow, index) =>
            new FlowTraffic { Flow = flow.Id, OnOff = new() { OnSlots = 1000 + 100 * index, OffSlots = 1500 } }));

        // A source that ran free for one spell would queue a thousand packets.
        Assert.InRange(Run(request).PeakQueuePackets, 1, 250);
    }

    [Fact]
    public void Wires_pinned_paths_several_sources_and_constant_offers_are_honoured()
    {
        var scenario = Sketch.Of("ab bc ac dc", "ac dc", 1);
        scenario.Links[0].Wired = true;
        scenario.Flows[0].Path.Add(["a", "b", "c"]);
        scenario.Flows[0].MaxRateMbps = 0.1;
        scenario.Flows[1].Sources.Add("b");
        var result = Run(new()
        {
            Scenario = scenario,
            Slots = 20_000,
            Traffic = { new FlowTraffic { Flow = "dc", RateMbps = 0.2 } },
        });

        Assert.Equal(0.1, result.Flows[0].RateMbps, 0.005);
        Assert.Equal(0.2, result.Flows[1].RateMbps, 0.005);
        Assert.DoesNotContain(result.Links, link => link.Id == "a>c");
    }

    /// <summary>
    /// The queues of the last half over those of the second sixteenth. Growth in proportion to time makes it 8, and
    /// growth as its root, as on a link that is exactly full, 2.8.
    /// </summary>
    private static double Growth(SimulationResult result)
    {
        return MeanBetween(result.Slots / 2, result.Slots) / MeanBetween(result.Slots / 16, result.Slots / 8);

        double MeanBetween(int from, int to) =>
            result.Series.Where(sample => sample.Slot > from && sample.Slot <= to).Average(s => s.QueuedPackets);
    }

    private static SimulationResult Run(SimulateRequest request)
    {
        request.SampleSlots = 50;
        var (experiment, series) = (new Experiment(request), new List<SimulationSample>());
        var result = experiment.Run(
            new OnlineController(), Solved.ReachOf(experiment.Network), series.Add,
            TestContext.Current.CancellationToken);
        result.Series.Add(series);
        Assert.Equal(result.Packets.Sent, result.Packets.Delivered + result.Packets.Dropped + series[^1].QueuedPackets);
        return result;
    }
}
