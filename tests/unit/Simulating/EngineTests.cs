using Mesh.Model;
using Mesh.Simulation;
using Mesh.SolverDual.Aloha;
using Mesh.V1;

namespace Mesh.UnitTests.Simulating;

public sealed class EngineTests
{
    [Theory]
    [InlineData("", 1000)]
    [InlineData(", 'rateMbps': 0.3", 300)]
    [InlineData(", 'rateMbps': 5", 1000)]
    [InlineData(", 'rateMbps': 5, 'uncontrolled': true", 5000)]
    [InlineData(", 'startSlot': 100, 'stopSlot': 350", 250)]
    [InlineData(", 'onOff': { 'onSlots': 10, 'offSlots': 40 }", 200)]
    public void A_source_sends_what_its_traffic_and_its_rate_allow(string fields, int sent)
    {
        var request = Wires($"{{ 'traffic': [{{ 'flow': 'ac'{fields} }}] }}");

        Assert.Equal(sent, Played.Run(request).Packets.Sent);
    }

    [Fact]
    public void Random_spells_are_on_for_their_share_of_the_time()
    {
        var request = Wires(
            "{ 'traffic': [{ 'flow': 'ac', 'onOff': { 'onSlots': 2, 'offSlots': 6, 'random': true } }] }");
        request.Slots = 200_000;

        Solved.Close(0.25, Played.Run(request).Flows[0].RateMbps, 0.02);
    }

    [Fact]
    public void A_packet_takes_one_slot_a_hop_whatever_its_size()
    {
        var result = Played.Run(Wires("{ 'packetBytes': 500 }"));

        Assert.Equal((1, 2, 2), (result.Flows[0].RateMbps, result.Flows[0].MeanDelaySlots, result.Delay.P99Slots));
        Assert.Equal([0, 3, 0], result.Nodes.Select(node => node.MeanQueuePackets));
        Assert.Equal((1, 3), (result.MeanQueuePackets, result.PeakQueuePackets));
    }

    [Fact]
    public void Delays_behind_an_overloaded_link_grow_in_order_of_arrival()
    {
        // Twice the capacity: the packets delivered in slot t were sent in slot t / 2, so delays are uniform to 500.
        var result = Played.Run(
            Wires("{ 'warmupSlots': 0, 'traffic': [{ 'flow': 'ac', 'rateMbps': 4, 'uncontrolled': true }] }"));

        var delay = result.Delay;
        Solved.Close([250, 475, 495, 500], [delay.P50Slots, delay.P95Slots, delay.P99Slots, delay.MaxSlots], 0.025);
    }

    [Fact]
    public void A_failed_relay_drops_what_it_holds_and_the_source_fills_its_buffer()
    {
        var result = Played.Run(Wires("{ 'bufferPackets': 50, 'failures': [{ 'node': 'b', 'slot': 400 }] }"));

        Assert.Equal(new() { Sent = 1000, Delivered = 399, Queued = 50, Dropped = 551 }, result.Packets);
    }

    [Fact]
    public void Packets_keep_the_destination_that_they_were_sent_to()
    {
        var request = Wires(
            "{ 'traffic': [{ 'flow': 'ac', 'destinationChanges': [{ 'slot': 600, 'destinations': ['b'] }] }] }");

        var result = Played.Run(request, new AlongTheLine(loses: false));

        Assert.Equal(1000, result.Packets.Delivered);
        Solved.Close([1, 401 / 800.0], [.. result.Links.Select(link => link.LoadMbps)]);
    }

    [Theory]
    [InlineData("a")]
    [InlineData("b")]
    [InlineData("d")]
    public void Packets_are_conserved_under_mixed_traffic_and_a_failure_and_a_seed_repeats_them(string failing)
    {
        var request = Played.Request(Sketch.Of("ab bc cd dc cb ba", "ad da bd ca"), new ScaMethod(), 5000);
        request.MergeFrom(Parse($$"""
            { 'bufferPackets': 40, 'failures': [{ 'node': '{{failing}}', 'slot': 3000 }], 'traffic': [
              { 'flow': 'da', 'rateMbps': 2.5, 'uncontrolled': true }, { 'flow': 'bd', 'rateMbps': 0.05 },
              { 'flow': 'ca', 'onOff': { 'onSlots': 30, 'offSlots': 20, 'random': true } }] }
            """));

        var result = Played.Run(request);

        var packets = result.Packets;
        Assert.True(packets is { Delivered: > 0, Queued: > 0, Dropped: > 0 });
        Assert.Equal(packets.Sent, packets.Delivered + result.Nodes.Sum(node => node.QueuedPackets) + packets.Dropped);
        Solved.Close(packets.Delivered, 50 * result.Series.Sum(sample => sample.DeliveredMbps.Sum()));
        Assert.Equal(result, Played.Run(request));
        request.Seed = 1;
        Assert.NotEqual(result, Played.Run(request));
    }

    [Fact]
    public void A_controller_that_loses_a_packet_gets_no_result() =>
        Assert.Throws<InvalidOperationException>(() => Played.Run(Wires("{}"), new AlongTheLine(loses: true)));

    [Theory]
    [InlineData("{ 'warmupSlots': 1000 }", "warmupSlots")]
    [InlineData("{ 'slots': 2000000000 }", "slots")]
    [InlineData("{ 'slots': 90000000, 'sampleSlots': 1 }", "sampleSlots")]
    [InlineData("{ 'slotSeconds': 0 }", "slotSeconds")]
    [InlineData("{ 'failures': [{ 'node': 'x' }] }", "failures[0].node")]
    [InlineData("{ 'traffic': [{ 'flow': 'x' }] }", "traffic[0].flow")]
    [InlineData("{ 'traffic': [{ 'flow': 'ac', 'uncontrolled': true }] }", "traffic[0].rateMbps")]
    [InlineData("{ 'traffic': [{ 'flow': 'ac', 'destinationChanges': [{ 'destinations': ['b'] }] }] }", "traffic")]
    public void Bad_settings_are_refused_by_name(string setup, string field) =>
        Assert.Equal(field, Assert.Throws<InvalidInputException>(() => Played.Run(Wires(setup))).Faults[0].Field);

    [Fact]
    public void Queues_that_grow_without_end_stop_at_the_memory_limit()
    {
        var request = Wires("{ 'slots': 100000, 'failures': [{ 'node': 'b' }] }");

        var refusal = Assert.Throws<InvalidInputException>(
            () => Played.Run(request, limits: new() { MaxSimulationBytes = 100_000 }));

        Assert.Equal((true, "slots"), (refusal.PastLimit, refusal.Faults[0].Field));
    }

    private static SimulateRequest Parse(string json) => SimulateRequest.Parser.ParseJson(json.Replace('\'', '"'));

    /// <summary>1,000 slots of 1 Mbit/s over two wires of 2 Mbit/s.</summary>
    private static SimulateRequest Wires(string setup)
    {
        var request = Played.Request(Sketch.Of("ab bc", "ac", capacity: 2), Problem.Plan, 1000, "a>b", "b>c");
        request.Scenario.Links[0].Wired = request.Scenario.Links[1].Wired = true;
        request.MergeFrom(Parse(setup));
        return request;
    }

    private sealed class AlongTheLine(bool loses) : IController
    {
        public string Name => "line";

        public IControlLoop Start(LiveNetwork live) => new Loop(live, live.NewQueue(0), live.NewQueue(1), loses);

        private sealed class Loop(LiveNetwork live, PacketQueue first, PacketQueue second, bool loses) : IControlLoop
        {
            public void PlaySlot()
            {
                live.Inject(0, first, live.Sources[0].Release(1));
                if (loses && live.Slot == 7)
                    live.Take(first, 1);
                live.Forward(first, 0, second, live.Grant(0));
                live.Forward(second, 1, null, live.Grant(1));
            }
        }
    }
}
