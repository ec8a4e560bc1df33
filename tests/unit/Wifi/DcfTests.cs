using MathNet.Numerics.RootFinding;
using Mesh.Model;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.UnitTests.Wifi;

public class DcfTests
{
    private const double Bits = 8 * 1448, Slot = 9, Sifs = 16, Difs = 34;

    /// <summary>The microseconds of a data frame and of its ACK are those of the standard's formula.</summary>
    [Theory]
    [InlineData(6, 2040, 44, false)]
    [InlineData(24, 528, 28, false)]
    [InlineData(54, 248, 28, false)]
    [InlineData(24, 528, 28, true)]
    public void A_lone_link_sends_a_packet_for_each_backoff_frame_and_ACK(int mbps, int data, int ack, bool rtsCts)
    {
        var cycle = Difs + 7.5 * Slot + data + Sifs + ack;
        var scenario = Air.Placed("ab", "ab", 0, 10);
        (scenario.Radio.PhyRateMbps, scenario.Links[0].CapacityMbps) = (mbps, 1.02 * Bits / cycle);

        var tally = Air.Saturate(scenario, new(20) { RtsCts = rtsCts });

        Solved.Close(Bits / (cycle + (rtsCts ? 52 + Sifs + 44 + Sifs : 0)), tally.Total(), 0.003);
        Assert.Equal(0, tally.Links[0].Failures);
    }

    [Theory, InlineData(0.4), InlineData(11), InlineData(50), InlineData(866)]
    public void A_lone_link_of_any_speed_reaches_its_capacity(double capacity) =>
        Solved.Close(capacity, Air.Saturate(Sketch.Of("ab", "ab", capacity), new(60)).Total(), 0.005);

    [Theory]
    [InlineData(2, false)]
    [InlineData(5, false)]
    [InlineData(10, false)]
    [InlineData(20, false)]
    [InlineData(5, true)]
    [InlineData(20, true)]
    public void Stations_that_all_hear_each_other_get_what_Bianchi_says(int stations, bool rtsCts)
    {
        var links = string.Join(' ', Enumerable.Range(0, stations).Select(station => $"{(char)('b' + station)}a"));

        var tally = Air.Saturate(Air.Placed(links, links, new double[stations + 1]), new(30) { RtsCts = rtsCts });

        // A station tries in a slot with probability tau, and a try collides with probability p.
        var p = Bisection.FindRoot(p => 1 - Math.Pow(1 - Tau(p), stations - 1) - p, 0, 1);
        var idle = Math.Pow(1 - Tau(p), stations);
        var success = stations * Tau(p) * (1 - p);
        var (exchange, collision) = rtsCts ? (52 + Sifs + 44 + Sifs + 528, 52) : (528, 528);
        var meanSlot =
            idle * Slot + success * (exchange + Sifs + 28 + Difs) + (1 - idle - success) * (collision + Difs);
        Solved.Close(success * Bits / meanSlot, tally.Total(), 0.03);
        Assert.Equal(p, (double)tally.Links.Sum(link => link.Failures) / tally.Links.Sum(link => link.Tries), 0.04);

        static double Tau(double p) => Enumerable.Range(0, 7).Sum(stage => Math.Pow(p, stage))
            / Enumerable.Range(0, 7).Sum(stage => Math.Pow(p, stage) * ((16 << stage) + 1) / 2);
    }

    [Fact]
    public void Senders_that_cannot_hear_each_other_collide_until_RTS_and_CTS_warn_them()
    {
        var (near, hidden) = (Air.Placed("ab cb", "ab cb", 0, 25, 50), Air.Placed("ab cb", "ab cb", 0, 50, 100));

        Assert.InRange(Air.Saturate(near, new(10)).Total() / Air.Capacity, 0.95, 1.05);
        Assert.InRange(Air.Saturate(hidden, new(10)).Total() / Air.Capacity, 0.3, 0.75);
        Assert.InRange(Air.Saturate(hidden, new(10) { RtsCts = true }).Total() / Air.Capacity, 0.75, 0.87);
    }

    [Fact]
    public void Links_far_apart_each_get_their_capacity_unless_a_measured_loss_joins_them()
    {
        var scenario = Air.Placed("ab cd", "ab cd", 0, 10, 5000, 5010);
        Solved.Close(2 * Air.Capacity, Air.Saturate(scenario, new(10)).Total(), 0.01);

        scenario.Interference = new() { PathLosses = { new PathLoss { Source = "a", Target = "c", LossDb = 80 } } };
        Assert.InRange(Air.Saturate(scenario, new(10)).Total() / Air.Capacity, 1, 1.25);
    }

    [Fact]
    public void The_loop_allocates_nothing()
    {
        var network = Network.From(Air.Placed("ab bc cd", "ad", 0, 50, 100, 150));
        var layout = new AirLayout(
            network, Hearing.Of(network, TestContext.Current.CancellationToken), new int[3], [new([0, 1, 2], 9)]);
        var packets = new PacketNetwork(layout, new(1) { RtsCts = true });
        Func<bool> never = () => false;
        packets.RunUntil(1_000_000, long.MaxValue, never);

        var before = GC.GetAllocatedBytesForCurrentThread();
        packets.RunUntil(11_000_000, long.MaxValue, never);

        Assert.Equal((0, 11_000_000), (GC.GetAllocatedBytesForCurrentThread() - before, packets.Now));
    }

    [Fact]
    public void A_wire_passes_no_more_than_its_capacity()
    {
        var scenario = Sketch.Of("ab bc", "ac", 20);
        (scenario.Links[0].Wired, scenario.Links[0].CapacityMbps) = (true, 3);
        var network = Network.From(scenario);

        var tally = WifiSimulation.Play(network, Hearing.Of(network, TestContext.Current.CancellationToken), new int[2],
            [new([0, 1], 5)], new(20) { WarmupSeconds = 2 }, () => false);

        Solved.Close(3, tally.Total(), 0.01);
    }
}
