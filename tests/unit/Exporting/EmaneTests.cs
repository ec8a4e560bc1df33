using Mesh.Formats;
using Mesh.Interference;
using Mesh.Model;
using Mesh.Scheduler.Planning;
using Mesh.V1;

namespace Mesh.UnitTests.Exporting;

public class EmaneTests
{
    private const double MetersPerMicrosecond = 299.792458;

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(3)]
    public void An_idle_node_gets_an_event(int reserved)
    {
        var scenario = Sketch.Of("ab ba bc cb", "ab").With(line => line.Nodes.Add(new Node { Id = "alone" }));

        var export = Export(scenario, Planned(scenario, 4, reserved));

        Assert.Equal([1, 2, 3, 4], new PaperEmane(export.Text).Nems);
        Assert.Equal(reserved == 0, export.Warnings.Any(warning => warning.Contains("No slot can send ARP")));
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(2, true)]
    [InlineData(9, true)]
    [InlineData(2, false)]
    public void Every_node_has_a_slot_in_which_all_its_neighbours_hear_it(int reserved, bool knowsReach) =>
        Assert.All(Enumerable.Range(0, 150), seed =>
        {
            var scenario = RandomScenario.Make(seed, minimumRates: false);
            foreach (var node in scenario.Nodes)
                node.Radios = 1;
            var (network, plan) = (Network.From(scenario), Planned(scenario, 20 + reserved, reserved));
            if (plan.Links.All(link => link.Windows.Count == 0))
                return;

            var export = knowsReach ? Export(scenario, plan) : PlanExport.Write(scenario, plan, "emane");

            var emane = new PaperEmane(export.Text);
            var conflicts = new ConflictGraph(network, Solved.ReachOf(network));
            var radio = network.Links.Index().Where(link => link.Item is { Wired: false, Usable: true }).ToList();
            var sent = emane.Broadcasts.Join(radio, cast => cast.Nem, link => link.Item.Source + 1, ValueTuple.Create)
                .ToList();
            Assert.Equal(radio.Count, sent.DistinctBy(one => one.Item2.Index).Count());
            foreach (var ((nem, frame, slot, rate), (index, link)) in sent)
            {
                Assert.True(slot < reserved && frame < emane["frames"] && rate <= 1e6 * link.Capacity);
                Assert.True(emane.Listens(link.Target + 1, frame, slot));
                Assert.DoesNotContain(sent, other => other.Item1.Nem != nem && other.Item1.Frame == frame
                    && other.Item1.Slot == slot && conflicts.Conflict(index, other.Item2.Index));
            }
        });

    [Theory]
    [InlineData(1, 3)]
    [InlineData(2, 2)]
    [InlineData(3, 1)]
    public void Nodes_three_hops_apart_share_a_turn(int reserved, int frames)
    {
        var scenario = Sketch.Of("ab ba bc cb cd dc de ed ef fe fg gf", "ab");

        var export = Export(scenario, Planned(scenario, 8, reserved));

        Assert.Equal(frames, new PaperEmane(export.Text)["frames"]);
        Assert.Equal(frames > 1, export.Warnings.Any(warning => warning.Contains("--reserved-slots 3")));
    }

    [Fact]
    public void Links_that_broadcasts_or_replies_cannot_cross_are_named()
    {
        var scenario = Sketch.Of("ab ba bc", "ac").With(line => (line.Channels, line.Links[1].Channel) = (2, 2));

        var warnings = Export(scenario, Planned(scenario, 5, 1)).Warnings;

        Assert.Contains(warnings, warning => warning.Contains("no link back for 1 link (\"b>c\")"));
        Assert.Contains(warnings, warning => warning.Contains("channel 1, which 1 link (\"b>a\") cannot use"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(149)]
    [InlineData(151)]
    [InlineData(2 * MetersPerMicrosecond)]
    [InlineData(30_000)]
    public void A_full_slot_ends_in_time_on_the_longest_link(double meters)
    {
        var scenario = Apart(meters);
        var (plan, delay) = (Planned(scenario, 1, 0), (int)Math.Round(meters / MetersPerMicrosecond));

        var overhead = new PaperEmane(Export(scenario, plan).Text)["slotoverhead"];

        Assert.InRange(overhead, delay + 1, delay + 2);
        Assert.All([0, delay, delay + 1], (int given) =>
        {
            var export = Export(scenario, plan, new() { SlotOverheadMicroseconds = given });
            Assert.Equal(given, new PaperEmane(export.Text)["slotoverhead"]);
            Assert.Equal(
                Math.Min(1000 - given, 999) + delay >= 1000, export.Warnings.Any(warning => warning.Contains("drops")));
        });
    }

    [Theory]
    [InlineData(8, 100, 1, "10%")]
    [InlineData(8, 250, 1, "25%")]
    [InlineData(8, 250, 0.75, null)]
    [InlineData(0.1, 0, 1, "4%")] // 12 of 12.5 bytes.
    public void The_cost_of_the_overhead_is_stated(double mbps, int overhead, double use, string? loss)
    {
        var scenario = Sketch.Of("ab", "ab", mbps);
        var plan = Solved.By(new Planner(), scenario, new() { FrameSlots = 2, MaxUtilization = use });

        var cost = Export(scenario, plan, new() { SlotOverheadMicroseconds = overhead }).Warnings
            .SingleOrDefault(warning => warning.Contains("short of the plan"));

        Assert.Equal(loss, cost?.Split(' ').Single(word => word.EndsWith('%')));
    }

    [Theory]
    [InlineData(400_000, null, "raise --slot-microseconds")]
    [InlineData(1, 1000, "must be less than")]
    [InlineData(1, -1, "0 or more")]
    public void An_overhead_that_fits_no_slot_is_refused(double meters, int? overhead, string help)
    {
        var scenario = Apart(meters);

        Assert.Contains(help, Assert.Throws<InvalidInputException>(
            () => Export(scenario, Planned(scenario, 1, 0), new() { SlotOverheadMicroseconds = overhead })).Message);
    }

    [Theory]
    [InlineData(0, 50)]
    [InlineData(0, 0.25)]
    [InlineData(1, 1000)]
    public void The_longest_frame_that_is_written_just_fits_a_packet(int reserved, double mbps)
    {
        var scenario = Sketch.Of("ab ba", "ab", mbps);
        var (fits, refused, refusal) = (10, 5000, "");
        while (refused - fits > 1)
        {
            var slots = (fits + refused) / 2;
            if (Record.Exception(() => Export(scenario, Planned(scenario, slots, reserved))) is { } error)
                (refused, refusal) = (slots, Assert.IsType<InvalidInputException>(error).Message);
            else
                fits = slots;
        }

        var last = Bytes(fits);
        var next = last + (last - Bytes(fits - 1));
        Assert.InRange(65_535, last, next - 1);
        Assert.Contains($"{next:N0} bytes", refusal);
        Assert.Contains("lower --frame-slots", refusal);

        int Bytes(int slots) =>
            new PaperEmane(Export(scenario, Planned(scenario, slots, reserved)).Text).PacketBytes(1);
    }

    [Theory]
    [InlineData("a b c", "d c a", "a=1 b=2 c=3 d=4")]
    [InlineData("7 8 9", "x 9 5", "7=7 8=8 9=9 5=5 x=1")]
    [InlineData("a 7 8", "8 7 1", "a=1 7=2 8=3 1=4")]
    public void Nem_ids_outlast_changes_and_a_node_that_is_gone_falls_silent(string first, string then, string nems)
    {
        var (before, now) = (Among(first), Among(then));
        var running = Export(before, Planned(before, 4, 0));

        var export = Export(now, Planned(now, 4, 0), new() { NemIds = running.NemIds });

        Assert.Equal(nems, string.Join(' ', export.NemIds!.Select(node => $"{node.Key}={node.Value}")));
        var emane = new PaperEmane(export.Text);
        Assert.Equal(export.NemIds!.Values.Order(), emane.Nems);
        Assert.All(
            first.Split(' ').Except(then.Split(' ')),
            gone => Assert.All([0, 1, 2, 3], slot => Assert.True(emane.Listens(export.NemIds[gone], 0, slot))));
        Assert.Contains($"destination=\"{export.NemIds[now.Nodes[1].Id]}\"", export.Text);

        static Scenario Among(string names)
        {
            var ids = names.Split(' ');
            return new()
            {
                Nodes = { ids.Select(id => new Node { Id = id }) },
                Links = { new Link { Source = ids[0], Target = ids[1], CapacityMbps = 6 } },
                Flows = { new Flow { Id = "f", Sources = { ids[0] }, Destinations = { ids[1] } } },
            };
        }
    }

    [Theory]
    [InlineData(0), InlineData(1), InlineData(65_535)]
    public void Nem_ids_that_clash_or_are_out_of_range_are_refused(int nem)
    {
        var options = new ExportOptions { NemIds = new Dictionary<string, int> { ["a"] = 1, ["b"] = nem } };

        var refusal = Assert.Throws<InvalidInputException>(() => Export(Apart(9), Planned(Apart(9), 4, 0), options));

        Assert.Equal("nemIds", refusal.Faults[0].Field);
    }

    private static Scenario Apart(double meters) => Sketch.Of("ab", "ab").With(link =>
        (link.Nodes[0].Position, link.Nodes[1].Position) = (new(), new() { X = meters }));

    private static Plan Planned(Scenario scenario, int slots, int reserved) =>
        Solved.By(new Planner(), scenario, new() { FrameSlots = slots, ReservedSlots = reserved });

    private static ExportResult Export(Scenario scenario, Plan plan, ExportOptions? options = null) => PlanExport.Write(
        scenario, plan, "emane", options, reachSets: ReachSets.Of(Network.From(scenario), new()).Sets);
}
