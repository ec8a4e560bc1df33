using Mesh.Formats;
using Mesh.Scheduler.Planning;
using Mesh.V1;

namespace Mesh.UnitTests.Exporting;

public class TschTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(3)]
    public void The_shared_cell_is_left_alone_or_warned_of(int reserved)
    {
        var export = Export(Sketch.Of("ab ba bc cb", "ab ac", 0.1), 8, reserved);

        Assert.Equal(
            Enumerable.Range(reserved, 8 - reserved).Select(slot => $"{slot}"),
            export.Text.TrimEnd().Split('\n').Skip(1).Select(row => row.Split(',')[0]));
        Assert.Equal(reserved == 0, Warns(export, "--reserved-slots 1"));
    }

    [Theory]
    [InlineData(8)]
    [InlineData(32)]
    [InlineData(33)]
    public void A_relay_needs_a_cell_for_every_slot(int slots)
    {
        var export = Export(Sketch.Of("ab bc", "ab ac", 0.1), slots, 1);

        Assert.True(Warns(export, $"room for {slots} cells: node \"b\""));
        Assert.Equal(slots > 32, Warns(export, $"TSCH_SCHEDULE_CONF_MAX_LINKS to {slots}"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(16)]
    public void The_hopping_sequence_must_be_longer_than_every_offset(int channel)
    {
        var scenario = Sketch.Of("ab", "ab", 0.1).With(link => (link.Channels, link.Links[0].Channel) = (16, channel));

        var export = Export(scenario, 4, 1);

        Assert.True(Warns(export, $"at least {channel} channel"));
        Assert.Equal(channel > 4, Warns(export, "Contiki-NG hops over 4"));
        Assert.False(Warns(export, "--channels 4"), "A pinned channel would make that an error.");
    }

    [Theory]
    [InlineData(127 * 8 / 10e3, false)]
    [InlineData(0.102, false)]
    [InlineData(0.103, true)]
    [InlineData(0.25, true)]
    public void A_capacity_that_no_slot_can_carry_is_warned_of(double mbps, bool warns) =>
        Assert.Equal(warns, Warns(Export(Sketch.Of("ab", "ab", mbps), 4, 1), "127-byte"));

    private static bool Warns(ExportResult export, string words) =>
        export.Warnings.Any(warning => warning.Contains(words));

    private static ExportResult Export(Scenario scenario, int slots, int reserved) => PlanExport.Write(
        scenario, Solved.By(new Planner(), scenario, new() { FrameSlots = slots, ReservedSlots = reserved }), "tsch");
}
