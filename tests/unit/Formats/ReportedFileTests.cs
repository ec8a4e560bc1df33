using Mesh.Formats;
using Mesh.Model;
using Mesh.Scheduler.Planning;
using Mesh.V1;

namespace Mesh.UnitTests.Formats;

/// <summary>
/// Small files made after the source of the programs that write them. Each stands for a kind of file.
/// </summary>
public sealed class ReportedFileTests
{
    /// <param name="capacities">Of the links, which all work both ways; "w" is wired.</param>
    [Theory]
    [InlineData("meshviewer-hidden-gateways.json", 4, "uplink alone", "50 50")]
    [InlineData("meshviewer-dead-cable.json", 3, "gate", "50 4w")]
    [InlineData("meshviewer-babel.json", 3, "g", "50 5")]
    [InlineData("meshviewer-graph-v1.json", 2, "020000000001", "40")]
    [InlineData("olsrv2-attached.json", 3, "id_10.0.0.3", "53.6870912 53.6870912")]
    [InlineData("olsrv2-dualstack.json", 2, "id_10.0.0.1", "53.6870912")]
    [InlineData("olsr-ipv6-gateway.txt", 3, "fd00::1", "50 50")]
    [InlineData("olsr-mid-vtime.txt", 3, "10.0.0.2", "50 50")]
    [InlineData("olsr-dot.dot", 4, "10.0.0.1", "40 100w")]
    [InlineData("olsr-http-header.json", 2, "10.0.0.1", "50")]
    [InlineData("olsrd-netjson-default-metric.json", 4, "b", "25 12.5")]
    [InlineData("olsrd-netjson-own-link.json", 2, "me", "50")]
    [InlineData("netjson-bmx6-rate.json", 3, "gate", "50 5")]
    [InlineData("netjson-infinity.json", 3, "a", "50")]
    [InlineData("csv-gbps.csv", 3, "b", "1800 900")]
    [InlineData("csv-status.csv", 5, "1", "50 100w")]
    [InlineData("csv-thousands.csv", 2, "a", "1200.5")]
    [InlineData("plain-nodes-links.json", 3, "b", "50 50")]
    [InlineData("node-link.json", 3, "1", "50 50")]
    [InlineData("edge-list.txt", 3, "1", "40 50")]
    [InlineData("guifi.cnml", 2, "10", "50")]
    [InlineData("terragraph-no-sites.json", 2, "pop", "50")]
    [InlineData("planner-links.csv planner-sites.csv", 3, "POP1", "50 50")]
    [InlineData("links.csv nodes-total-row.csv", 3, "b", "30 20")]
    public void A_file_gives_its_nodes_gateways_and_links(string files, int nodes, string gateways, string capacities)
    {
        var scenario = Import(files).Scenario;

        Assert.Equal(nodes, scenario.Nodes.Count);
        Assert.Equal(gateways.Split(' '), scenario.Nodes.Where(node => node.Gateway).Select(node => node.Id));
        Assert.Equal(
            capacities.Split(' ').SelectMany(capacity => new[] { capacity, capacity }),
            scenario.Links.Select(link => $"{link.CapacityMbps}{(link.Wired ? "w" : "")}"));
    }

    [Theory]
    [InlineData("meshviewer-dual-band.json", 100.0)]
    [InlineData("olsr-ethernet-cost.txt", 50.0, 50.0)]
    [InlineData("netjson-wired-type.json", 50.0, 50.0)]
    [InlineData("terragraph-sectors.json", 50.0, 50.0, 50.0, 50.0)]
    [InlineData("csv-channel.csv csv-channel-nodes.csv", 25.0, 25.0)]
    [InlineData("batadv-vis-lines.json", 40.0)]
    public void A_file_gives_its_rates(string files, params double[] rates) =>
        Solved.Close(rates, Solved.By(new Planner(), Import(files).Scenario, new() { Gap = 1e-6 }).Rates(), 5e-3);

    [Theory]
    [InlineData("meshviewer-hidden-gateways.json", "Took 2 nodes (\"uplink\", \"alone\") for gateways")]
    [InlineData("meshviewer-dual-band.json", "assumed that they are on different channels")]
    [InlineData("meshviewer-nan-position.json", "Dropped the position of 1 node (\"a\")")]
    [InlineData("scenario-half-location.json", "Dropped the position of 2 nodes (\"c\", \"d\")")]
    [InlineData("edge-list.txt", "Took the third column for ETX (--link-metric)")]
    [InlineData("links.csv nodes-total-row.csv", "it holds totals")]
    public void A_guess_is_said(string files, string warning) =>
        Assert.Contains(warning, string.Join('\n', Import(files).Warnings));

    [Theory]
    [InlineData("links.csv nodes-empty.csv", "lists no node")]
    [InlineData("aredn-sysinfo.json", "is in no known format; --input-format takes scenario, batadv-vis, cnml")]
    public void A_file_without_a_network_gets_one_line(string files, string fault) =>
        Assert.StartsWith(
            fault, Assert.Single(Assert.Throws<InvalidInputException>(() => Import(files)).Faults).Description);

    [Fact]
    public void A_null_coordinate_is_no_place() => Assert.Equal(
        [true, true, false, false],
        Import("scenario-half-location.json").Scenario.Nodes.Select(node => node.Location is not null));

    [Fact]
    public void Names_that_tell_no_node_apart_get_ids() => Assert.Equal(
        ["10.0.0.1", "tower (10.0.0.2)", "tower (10.0.0.3)"],
        NodeLabels.Of(Import("netjson-same-labels.json").Scenario.Nodes));

    [Fact]
    public void A_Terragraph_client_does_not_relay_and_a_backup_link_is_down()
    {
        var text = File.ReadAllText(PathOf("terragraph-sectors.json"))
            .Replace("\"link-cn3-pop\"", "\"link-cn3-pop\",\"is_backup_cn_link\":true");

        var scenario = SampleFiles.Import(text).Scenario;

        Assert.Equal([false, true, true, true, true], scenario.Nodes.Select(node => node.NoRelay));
        Assert.Equal(["to-cn0", "to-cn1", "to-cn2"], scenario.Flows.Select(flow => flow.Id));
    }

    [Fact]
    public void A_loop_is_dropped_from_a_graph()
    {
        var graph = GraphFile.Read(File.ReadAllBytes(PathOf("dimacs-loop.col")), out var warnings);

        Assert.Equal([1, 2, 2, 3], graph.Edges);
        Assert.StartsWith("Dropped 1 loop (\"2\")", Assert.Single(warnings));
        Assert.Equal([1, 2], GraphFile.Read("2 2\n1 2\n1\n"u8.ToArray()).Edges);
    }

    [Fact]
    public void Changes_in_UTF16_are_all_read() => Assert.Equal(
        ["storm", "repair", "rain"],
        SavedLines.Read(File.OpenRead(PathOf("track-changes-utf16.jsonl")))
            .Select(line => MessageJson.Parse<Change>(line).Id));

    private static string PathOf(string file) => Path.Combine(AppContext.BaseDirectory, "Formats", "Reported", file);

    /// <param name="files">A file, and perhaps its table of nodes.</param>
    private static ImportResult Import(string files)
    {
        byte[][] saved = [.. files.Split(' ').Select(file => File.ReadAllBytes(PathOf(file)))];
        var options = new ImportOptions { RadioMbps = 50 };
        return ScenarioFile.Read(saved[0], saved is [_, var nodes] ? options with { NodesTable = nodes } : options);
    }
}
