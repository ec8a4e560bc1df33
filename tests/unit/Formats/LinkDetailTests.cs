using Mesh.Formats;
using Mesh.Model;
using Mesh.Scheduler.Planning;
using static Mesh.UnitTests.Formats.SampleFiles;

namespace Mesh.UnitTests.Formats;

/// <summary>Units, metrics, channels and signals, which all tables and graph files share.</summary>
public sealed class LinkDetailTests
{
    [Theory]
    [InlineData("from;to;capacity\nA;B;1.200,5", 1200.5)]
    [InlineData("from;to;capacity\nA;B;1 200,5", 1200.5)]
    [InlineData("from;to;capacity\nA;B;1\u202F200", 1200)]
    [InlineData("from;to;capacity\nA;B;1’200.5", 1200.5)]
    [InlineData("from;to;capacity\nA;B;1.200\nB;C;2,5", 1200)]
    [InlineData("from;to;capacity\nA;B;1.200\nB;C;2.5", 1.2)]
    [InlineData("from,to,capacity\nA,B,'1,200'\nB,C,'3,400.5'", 1200)]
    [InlineData("from,to,capacity [kbit/s]\nA,B,'1,20,000'", 120)]
    [InlineData("from,to,capacity_bps\nA,B,'54,000,000'", 54)]
    [InlineData("from,to,Capacity in MB/s\nA,B,10", 80)]
    [InlineData("FROM,TO,MBPS\nA,B,10", 10)]
    [InlineData("from,to,capacity (Mbps)\nA,B,1.5 Gbit/s", 1500)]
    [InlineData("from,to,capacity\n,,Gbps\nA,B,2", 2000)]
    [InlineData("from,to,tx bitrate\nA,B,65.0 MBit/s", 65)]
    [InlineData("from,to,capacity\nnode,node,Gbit/s\nA,B,2", 2000)]
    [InlineData("from,to,type\nA,B,Fiber Optic", 100)]
    [InlineData("from,to,type\nA,B,Point-to-point fiber", 100)]
    [InlineData("from,to,type\nA,B,wireless LAN", 50)]
    [InlineData("from,to,tq\nA,B,255\nA,C,15", 50)]
    [InlineData("from,to,tq\nA,B,51\nA,C,255\nA,D,3", 10)]
    [InlineData("from,to,tq\nA,B,1.25\nA,C,200\nA,D,255", 40)]
    [InlineData("from,to,tq\nA,B,2\nA,C,1\nA,D,255", 25)]
    [InlineData("from,to,tq\nA,B,90%\nA,C,100%", 45)]
    [InlineData("from,to,tq (%)\nA,B,10", 5)]
    [InlineData("from,to,delivery\nA,B,85%", 42.5)]
    [InlineData("from;to;pdr (%)\nA;B;12,5", 6.25)]
    [InlineData("from,to,loss\nA,B,20 %", 40)]
    [InlineData("from,to,lq,nlq\nA,B,0.5,0.8", 20)]
    [InlineData("from,to,wired,delivery\nA,B,yes,0.5", 50)]
    [InlineData("from,to,capacity,weight\nA,B,10,2", 10)]
    [InlineData("from,to,weight\nA,B,0.8\nB,C,1", 40)]
    [InlineData("from,to,rssi\nA,B,-60", 50)]
    [InlineData("from,to,Signal (dBm)\nA,B,-72.5", 50 * 24 / 54.0)]
    [InlineData("from,to,signal\nA,B,-88 dBm", 50 * 6 / 54.0)]
    [InlineData("from,to,signal,speed\nA,B,good,fast", 50)]
    public void The_first_link_has_its_capacity(string table, double mbps) =>
        Solved.Close(mbps, Import(table).Scenario.Links[0].CapacityMbps, 1e-8);

    [Theory]
    [InlineData("etx", 512, 50 / 512.0)]
    [InlineData("etx-1024", 4096, 12.5)]
    [InlineData("babel", 512, 25)]
    [InlineData("inverse-tq", 5, 10)]
    [InlineData("tq", 51, 10)]
    [InlineData("percent", 30, 15)]
    [InlineData("delivery", 0.1, 5)]
    [InlineData("dat", 1024, 2.097152)]
    [InlineData("mbps", 7, 7)]
    [InlineData("none", 7, 50)]
    public void The_user_may_name_the_metric_in_any_format(string metric, double value, double mbps) => Assert.All(
        [
            $"A B {value}", $"from,to,cost\nA,B,{value}", $"graph {{ A -- B [label={value}] }}",
            $"{{'edges': [{{'source': 'A', 'target': 'B', 'weight': {value}}}]}}",
            $"Table: Topology\nB A 1 1 {value}",
            $"{{'type': 'NetworkGraph', 'metric': 'ETX', 'nodes': [{{'id': 'A'}}, {{'id': 'B'}}], " +
                $"'links': [{{'source': 'A', 'target': 'B', 'cost': {value}}}]}}",
        ],
        file => Solved.Close(mbps, Import(file, new() { LinkMetric = metric }).Scenario.Links[0].CapacityMbps, 1e-8));

    [Theory]
    [InlineData("from,to,tq\nA,B,255\nB,C,0")]
    [InlineData("from,to,tq\nA,B,1.0\nB,C,0")]
    [InlineData("A B 1\nTotal - 1")]
    [InlineData("A B 1\nSum 1")]
    public void Neither_a_tq_of_0_nor_a_last_line_of_totals_is_a_link(string file) =>
        Assert.Equal("A>B 50, B>A 50", LinksOf(Import(file)));

    [Theory]
    [InlineData("from,to,tq\nA,B,2\nA,C,1\nA,D,255", "--link-metric")]
    [InlineData("from,to,cost\nA,B,0\nB,C,2", "the cost is 0")]
    public void A_doubtful_value_gets_a_warning(string file, string words) =>
        Assert.Contains(Import(file).Warnings, warning => warning.Contains(words));

    [Theory]
    [InlineData("36", "5180", 1)]
    [InlineData("6", "2.437", 1)]
    [InlineData("5745", "5745", 1)]
    [InlineData("36", "5200", 2)]
    [InlineData("1", "5955", 2)]
    public void A_channel_and_its_frequency_are_one(string channel, string frequency, int channels) => Assert.Equal(
        channels, Import($"from,to,channel,frequency\nA,B,{channel},\nB,C,,{frequency}").Scenario.Channels);

    [Theory]
    [InlineData("10.0.0.1 10.0.0.2 1\n10.0.0.2 192.168.1.0/24 1")]
    [InlineData("from,to\n10.0.0.1,10.0.0.2\n192.168.1.0/255.255.255.0,10.0.0.2")]
    [InlineData("{'type': 'NetworkGraph', 'protocol': 'OLSR', 'nodes': [{'id': '10.0.0.1'}, {'id': '10.0.0.2'}, " +
        "{'id': '192.168.1.0/24'}], 'links': [{'source': '10.0.0.1', 'target': '10.0.0.2', 'cost': 1}, " +
        "{'source': '10.0.0.2', 'target': '192.168.1.0/24', 'cost': 1}]}")]
    public void A_network_among_routers_is_an_address_of_the_one_that_announces_it(string file) => Assert.Equal(
        ["10.0.0.1", "10.0.0.2 192.168.1.0/24"],
        Import(file).Scenario.Nodes.Select(node => string.Join(' ', node.Addresses)));

    [Fact]
    public void Routers_may_all_go_by_their_networks() =>
        Assert.Equal(2, Import("from,to\n10.1.0.0/16,10.2.0.0/16").Scenario.Nodes.Count);

    [Fact]
    public void A_scale_in_which_no_link_works_well_gets_a_warning() =>
        Assert.Contains(Import("from,to,etx\nA,B,40\nB,C,80").Warnings, warning => warning.Contains("--link-metric"));

    [Theory]
    [InlineData("from,to,capacity\nA,B,10\nTotal,,10")]
    [InlineData("from,to,capacity\nA,B,10\nSum:,1,10")]
    [InlineData("from,to,capacity\n[id],[id],[Mbit/s]\nA,B,10")]
    public void Rows_of_totals_and_units_are_no_links(string table) =>
        Assert.Equal("A>B 10, B>A 10", LinksOf(Import(table)));

    [Fact]
    public void A_node_may_be_called_Total() => Assert.Equal(
        3, Import("from,to\nA,B\nTotal,B", new() { NodesTable = Bytes("id\nA\nB\nTotal") }).Scenario.Nodes.Count);

    [Theory]
    [InlineData("channel", "149", "36.0", "36")]
    [InlineData("frequency", "5745", "2.437", "2437 MHz")]
    [InlineData("device,reverse device", "wlan1,wlan0", "wlan0,wlan0", "wlan0,wlan0")]
    public void Channels_and_radios_come_from_the_links(string heading, string first, string second, string third)
    {
        var scenario = Import($"from,to,{heading}\nB,A,{first}\nB,C,{second}\nC,D,{third}").Scenario;

        Assert.Equal(2, scenario.Channels);
        Assert.Equal([2, 2, 1, 1, 1, 1], scenario.Links.Select(link => link.Channel));
        Assert.Equal([2, 0, 0, 0], scenario.Nodes.Select(node => node.Radios));
    }

    [Fact]
    public void With_channels_given_the_solver_chooses_those_of_interfaces()
    {
        var scenario = Import(ByFormat["batman dot"], new() { Channels = 3 }).Scenario;

        Assert.All(scenario.Links, link => Assert.Equal(0, link.Channel));
        Assert.Equal(2, scenario.Nodes.Single(node => node.Id == "B").Radios);
    }

    [Fact]
    public void A_signal_becomes_a_path_loss()
    {
        var scenario = Import("from,to,rssi,capacity\nA,B,-71,9").Scenario;

        var loss = Assert.Single(scenario.Interference.PathLosses).LossDb;
        Solved.Close(-71, 10 * Math.Log10(1000 * scenario.Radio.TxPowerWatts) - loss);
    }

    /// <summary>Two links that share the air get half each.</summary>
    [Theory]
    [InlineData("INFINITE,,", 25)]
    [InlineData("1,-99,", 25)]
    [InlineData("1,,planned", 50)]
    public void A_link_too_poor_to_use_still_interferes(string between, double mbps)
    {
        var scenario = Import($"from,to,etx,rssi,status\nA,B,1\nC,D,1\nA,D,{between}", new() { Gateways = ["A", "C"] })
            .Scenario;

        Solved.Close([mbps, mbps], Solved.By(new Planner(), scenario, new() { Gap = 1e-6 }).Rates(), 5e-3);
    }

    [Theory]
    [InlineData("0.0.0.0/0", true), InlineData("0.0.0.0 0.0.0.0", true), InlineData("::ffff:0.0.0.0/96", true)]
    [InlineData("0::0/0", true), InlineData("10.0.0.0/8", false), InlineData("0.0.0.0/8", false)]
    public void Each_spelling_of_a_default_route_marks_a_gateway(string network, bool isDefault) => Assert.Equal(
        isDefault,
        Import($"Table: Topology\nB A 1 1 1\nB C 1 1 1\nTable: HNA\n{network} C").Scenario.Nodes[2].Gateway);

    [Theory]
    [InlineData("{'nodes': [{'name': 'A'}, {'name': 'B'}], 'links': [{'source': 0, 'target': 1, 'value': 3}]}")]
    [InlineData(
        "{'graph': [], 'directed': false, 'nodes': [{'id': 'A'}, {'id': 'B'}], 'links': [{'source': 0, 'target': 1}]}")]
    [InlineData("{'links': [{'source': 'A', 'target': 'B', 'source_tq': 1, 'target_tq': 1}]}")]
    [InlineData("{'nodes': [{'id': 'A'}, {'id': 'B'}], 'adjacency': [[{'id': 'B'}], [{'id': 'A'}]]}")]
    [InlineData(
        "{'elements': {'nodes': [{'data': {'id': 'A'}}, {'data': {'id': 'B'}}], " +
        "'edges': [{'data': {'source': 'A', 'target': 'B'}}]}}")]
    [InlineData(
        "{'elements': [{'data': {'id': 'A'}}, {'data': {'id': 'B'}}, {'data': {'source': 'A', 'target': 'B'}}]}")]
    [InlineData("{'graph': {'nodes': {'A': {}, 'B': {}}, 'edges': [{'source': 'A', 'target': 'B'}]}}")]
    [InlineData("{'nodes': ['A', 'B'], 'edges': [['A', 'B']]}")]
    [InlineData("{'nodes': [{'key': 'A'}, {'key': 'B'}], 'edges': [{'from': {'id': 'A'}, 'to': 'B'}]}")]
    [InlineData("A B {'capacity': 50}")]
    [InlineData("strict graph 'x' { rankdir=LR; A:e -- {B} [label=<<b>x</b>>] }")]
    [InlineData("sites\nA-->B")]
    public void Relatives_of_a_format_give_the_same_network(string file) =>
        Assert.Equal("A>B 50, B>A 50", LinksOf(Import(file)));

    [Theory]
    [InlineData("hello world")]
    [InlineData("start,end\nA,B\nB,C")]
    [InlineData("<html><body>Not found</body></html>")]
    [InlineData("[1, 2]")]
    [InlineData("{'version': 2, 'nodes': [{'nodeinfo': {}, 'flags': {}}]}")]
    public void A_file_of_no_known_format_gets_one_line(string file) => Assert.StartsWith(
        "is in no known format", Assert.Single(Assert.Throws<InvalidInputException>(() => Import(file)).Faults)
            .Description);

    [Fact]
    public void The_user_may_name_the_format()
    {
        Assert.Equal(
            "hello>world 50, world>hello 50", LinksOf(Import("hello world", new() { InputFormat = "edge-list" })));
        Assert.All(ScenarioFile.Formats, format => Assert.All(ByFormat.Values, file =>
            Assert.True(Record.Exception(() => Import(file, new() { InputFormat = format })) is null
                or InvalidInputException)));
    }

    [Theory]
    [InlineData("<!ENTITY x 'inside'>")]
    [InlineData("<!ENTITY x SYSTEM 'Mesh.UnitTests.deps.json'>")]
    public void XML_entities_are_never_expanded(string entity) => Assert.Contains(
        "undeclared entity",
        Assert.Throws<InvalidInputException>(() => Import(
            $"<!DOCTYPE cnml [{entity}]><cnml><node id='1'>&x;</node></cnml>")).Message);

    [Fact]
    public void A_small_file_cannot_stand_for_a_huge_graph()
    {
        var group = $"{{{string.Join(' ', Enumerable.Range(0, 2000))}}}";
        string[] files =
        [
            $"graph {{ {group} -- {group} }}", "graph " + new string('{', 100_000),
            "graph [" + string.Concat(Enumerable.Repeat("a [", 100_000)),
            "<cnml>" + string.Concat(Enumerable.Repeat("<zone>", 100_000)),
        ];

        Assert.All(files, file =>
            Assert.Matches("too many|too deeply", Assert.Throws<InvalidInputException>(() => Import(file)).Message));
    }
}
