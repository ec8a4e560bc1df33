using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Xml;
using Mesh.Formats;
using Mesh.Model;
using Mesh.Scheduler.Planning;
using Mesh.V1;
using Microsoft.VisualBasic.FileIO;

namespace Mesh.UnitTests.Exporting;

/// <summary>Each export is read back by a parser that had no part in writing it.</summary>
public class ExportTests
{
    private const int Slots = 12;

    private static readonly Scenario Line = Sketch.Of("ab bc cd de ba", "ae bd ea").With(line => line.Channels = 2);
    private static readonly Plan Slotted = Solved.By(new Planner(), Line, new() { FrameSlots = Slots });

    /// <summary>A slot is in a window when its middle is.</summary>
    private static IEnumerable<string> PlannedCells => (
        from link in Slotted.Links
        from window in link.Windows
        from slot in Enumerable.Range(0, Slots)
        where window.Start < (slot + 0.5) / Slots && (slot + 0.5) / Slots < window.End
        select $"{slot} {window.Channel} {link.Id}").Order();

    [Fact]
    public void The_tables_hold_every_path_and_every_link()
    {
        var (flows, links) = (Table(Line, Slotted, "flows-csv"), Table(Line, Slotted, "links-csv"));

        Assert.Equal(Slotted.Rates(), flows.Select(row => Number(row["rate_mbps"])));
        Assert.Equal(["a | b | c | d | e", "b | c | d", ""], flows.Select(row => row["nodes"]));
        Assert.Equal(Slotted.Flows[2].Reason, flows[2]["reason"]);
        Assert.Equal(["a>b", "b>c", "c>d", "d>e", "b>a"], links.Select(row => row["link"]));
        Assert.All(links, row => Assert.Equal(
            Slotted.Links.SingleOrDefault(link => link.Id == row["link"])?.LoadMbps ?? 0, Number(row["load_mbps"])));
    }

    [Fact]
    public void The_slots_table_and_the_tsch_cells_hold_the_frame()
    {
        var slots = Table(Line, Slotted, "slots-csv").SelectMany(row => Enumerable
            .Range((int)Number(row["first_slot"]), (int)Number(row["slots"]))
            .Select(slot => $"{slot} {row["channel"]} {row["link"]}"));
        var cells = Table(Line, Slotted, "tsch").Select(row =>
            $"{row["slot_offset"]} {Number(row["channel_offset"]) + 1} {row["sender"]}>{row["receiver"]}");

        Assert.NotEmpty(PlannedCells);
        Assert.Equal(PlannedCells, slots.Order());
        Assert.Equal(PlannedCells, cells.Order());
    }

    [Fact]
    public void An_emane_schedule_holds_the_frame_and_tunes_each_receiver()
    {
        var xml = Xml(PlanExport.Write(Line, Slotted, "emane", new() { FrequencyMhz = 900, BandwidthMhz = 5 }).Text);
        var cells = xml.SelectNodes("/emane-tdma-schedule/multiframe/frame/slot/tx")!.Cast<XmlElement>().Select(tx =>
        {
            var slot = (XmlElement)tx.ParentNode!;
            var (index, hertz, to) =
                (slot.GetAttribute("index"), tx.GetAttribute("frequency"), tx.GetAttribute("destination"));
            Assert.NotNull(xml.SelectSingleNode($"//slot[@index={index}][@nodes={to}]/rx[@frequency={hertz}]"));
            Assert.Equal("6000000", tx.GetAttribute("datarate"));
            return $"{index} {(Number(hertz) - 900e6) / 5e6 + 1} {Id(slot.GetAttribute("nodes"))}>{Id(to)}";
        });

        Assert.Equal(PlannedCells, cells.Order());
        Assert.NotNull(xml.SelectSingleNode($"//structure[@slots={Slots}][@frames=1][@bandwidth=5000000]"));

        static string Id(string nem) => Line.Nodes[(int)Number(nem) - 1].Id;
    }

    [Theory]
    [InlineData("abd abc", false)]
    [InlineData("abd eabd", false)]
    [InlineData("abd eabcd", true)]
    public void Following_the_next_hops_walks_each_planned_path(string paths, bool bySource)
    {
        var (scenario, plan) = Routed(paths);
        var export = PlanExport.Write(scenario, plan, "netjson");
        var tables = JsonNode.Parse(export.Text)!["collection"]!.AsArray()
            .ToDictionary(table => $"{table!["router_id"]}", table => table!["routes"]!.AsArray());

        foreach (var path in paths.Split(' '))
        {
            var walked = path[..1];
            while (walked.Length < path.Length)
            {
                walked += tables[walked[^1..]].Single(route => $"{route!["destination"]}" == path[^1..]
                    && ((string?)route["source"] ?? path[..1]) == path[..1])!["next"];
            }

            Assert.Equal(path, walked);
        }

        Assert.Equal(bySource, export.Warnings.Count > 0);
    }

    [Fact]
    public void A_map_puts_longitude_first_and_cuts_lines_at_the_antimeridian()
    {
        var (scenario, plan) = Routed("abd");
        plan.Links.Add(new LinkPlan { Id = "a>b", LoadMbps = 2.5 });
        scenario.Nodes[0].Location = new() { Latitude = 10, Longitude = 179 };
        scenario.Nodes[1].Location = new() { Latitude = 14, Longitude = -177 };
        var features = JsonNode.Parse(PlanExport.Write(scenario, plan, "geojson").Text)!["features"]!.AsArray()
            .ToDictionary(feature => $"{feature!["properties"]!["id"]}", feature => feature!.AsObject());

        Assert.Equal("""{"type":"Point","coordinates":[179,10]}""", features["a"]["geometry"]!.ToJsonString());
        Assert.Equal(
            """{"type":"MultiLineString","coordinates":[[[179,10],[180,11]],[[-180,11],[-177,14]]]}""",
            features["a>b"]["geometry"]!.ToJsonString());
        Assert.Equal(2.5, (double)features["a>b"]["properties"]!["load_mbps"]!);
        Assert.True(features["b>d"].TryGetPropertyValue("geometry", out var geometry) && geometry is null);
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(1)", "' @SUM(1)")]
    [InlineData("<script>alert(1)</script>", "<script>alert(1)</script>")]
    [InlineData("a,\"b\";--->\u001b", "a,\"b\";--->\u001b")]
    public void A_name_stays_text(string name, string cell)
    {
        var scenario = new Scenario
        {
            Nodes = { new Node { Id = name, Gateway = true, Location = new() }, new Node { Id = "b" } },
            Links = { new Link { Source = name, Target = "b", CapacityMbps = 6 } },
        };
        var plan = Solved.By(new Planner(), scenario, new() { FrameSlots = 1 });

        Assert.All(
            ["flows-csv", "links-csv", "slots-csv"],
            (string format) => Assert.Equal(cell, Table(scenario, plan, format).Single()["source"]));
        Assert.Equal(cell, Table(scenario, plan, "tsch").Single()["sender"]);
        var comment = Xml(PlanExport.Write(scenario, plan, "emane").Text).SelectSingleNode("//comment()")!.Value!;
        Assert.Equal(name, JsonSerializer.Deserialize<string>(comment[" NEM 1:".Length..]));
        Assert.All(
            ["emane", "netjson", "geojson"],
            (string format) => Assert.DoesNotContain("<script", PlanExport.Write(scenario, plan, format).Text));
    }

    [Theory]
    [InlineData("abd+abcd", "netjson", "--single-path")]
    [InlineData("abd abcd", "netjson", "part at node \"b\"")]
    [InlineData("abd", "emane", "--frame-slots")]
    [InlineData("abd", "tsch", "--frame-slots")]
    [InlineData("abd", "geojson", "location")]
    [InlineData("abd", "kml", "flows-csv")]
    [InlineData("ad", "links-csv", "\"a>d\"")]
    public void A_refusal_says_what_helps(string paths, string format, string help)
    {
        var (scenario, plan) = Routed(paths);

        Assert.Contains(
            help, Assert.Throws<InvalidInputException>(() => PlanExport.Write(scenario, plan, format)).Message);
    }

    [Theory]
    [InlineData(2, 1, "two radios")]
    [InlineData(17, 0, "16 channel offsets")]
    public void Tsch_refuses_what_its_radios_cannot_do(int channel, double otherEnd, string why)
    {
        var (scenario, plan) = Routed("abd");
        plan.Options = new() { FrameSlots = 1 };
        plan.Links.Add(new LinkPlan { Id = "a>b", Windows = { new Window { End = 1, Channel = channel } } });
        plan.Links.Add(new LinkPlan { Id = "b>d", Windows = { new Window { End = otherEnd, Channel = 1 } } });

        Assert.Contains(
            why, Assert.Throws<InvalidInputException>(() => PlanExport.Write(scenario, plan, "tsch")).Message);
    }

    /// <param name="flows">Each is its paths' nodes, with + between paths.</param>
    private static (Scenario, Plan) Routed(string flows)
    {
        var plan = new Plan();
        foreach (var flow in flows.Split(' '))
        {
            var paths = flow.Split('+').Select(
                nodes => new FlowPath { Links = { nodes.Zip(nodes[1..], (from, to) => $"{from}>{to}") } });
            plan.Flows.Add(new FlowPlan { Id = flow, Paths = { paths } });
        }

        return (Sketch.Of("ab bc bd cd ea", "ad"), plan);
    }

    private static List<Dictionary<string, string>> Table(Scenario scenario, Plan plan, string format)
    {
        using var parser = new TextFieldParser(new StringReader(PlanExport.Write(scenario, plan, format).Text));
        (parser.Delimiters, parser.TrimWhiteSpace) = ([","], false);
        var header = parser.ReadFields()!;
        List<Dictionary<string, string>> rows = [];
        while (parser.ReadFields() is { } row)
        {
            Assert.Equal(header.Length, row.Length);
            rows.Add(header.Zip(row).ToDictionary());
        }

        return rows;
    }

    private static XmlDocument Xml(string text)
    {
        using var reader = XmlReader.Create(new StringReader(text));
        var document = new XmlDocument();
        document.Load(reader);
        return document;
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
