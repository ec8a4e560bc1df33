using Mesh.Formats;
using Mesh.Model;
using static Mesh.UnitTests.Formats.SampleFiles;

namespace Mesh.UnitTests.Formats;

/// <summary>Imports that are told of the file's version before.</summary>
public class NextVersionTests
{
    private const string Ring = "from,to\na,b\nb,c\nc,d\nd,a\n";

    /// <summary>Each is a frame with a place for its entries, what stands between them, and the entries.</summary>
    public static TheoryData<string, string, string[]> Lists => new()
    {
        { "from,to,capacity\n@\n", "\n", ["a,b,10", "a,b,20", "b,a,5", "b,c,1", "c,d,2", "c,d,3", "d,a,4"] },
        { "from,to,capacity,device\n@\n", "\n", ["a,b,5,wlan0", "a,b,5,wlan1", "b,c,5,wlan0", "a,c,5,"] },
        { "@\n", "\n", ["a b 1.25", "a b 2", "b c 4", "c d 1", "d a inf"] },
        { "graph { @ }", "; ", ["a -- b [label=2]", "a -- b [label=4]", "b -- c [label=1]", "c -- d [label=1]"] },
        {
            "{'vis': [@]}", ",",
            [
                "{'primary': 'A', 'secondary': ['A2', 'X'], 'neighbors': [" +
                    "{'router': 'A', 'neighbor': 'B', 'metric': '1.25'}]}",
                "{'primary': 'A', 'neighbors': [{'router': 'A', 'neighbor': 'B', 'metric': '2.5'}]}",
                "{'primary': 'B', 'neighbors': [{'router': 'B', 'neighbor': 'X', 'metric': '2'}]}",
                "{'primary': 'C', 'secondary': ['C2', 'X'], 'neighbors': [" +
                    "{'router': 'C', 'neighbor': 'A2', 'metric': '2'}]}",
                "{'primary': 'D', 'neighbors': [{'router': 'D', 'neighbor': 'C2', 'metric': '2'}]}",
            ]
        },
        {
            "{'nodes': [@], 'links': [{'source': 'A', 'target': 'B', 'type': 'wifi', 'source_tq': 1}]}", ",",
            [
                "{'node_id': 'A', 'hostname': 'one', 'location': {'latitude': 1, 'longitude': 2}}",
                "{'node_id': 'A', 'hostname': 'two', 'location': {'latitude': 3, 'longitude': 4}}",
                "{'node_id': 'B', 'addresses': ['10.0.0.1']}", "{'node_id': 'B', 'addresses': ['10.0.0.2']}",
            ]
        },
        {
            "{'links': [@], 'topology': [{'lastHopIP': '10.0.0.1', 'destinationIP': '10.0.0.2', 'tcEdgeCost': 1}]}",
            ",",
            [
                "{'localIP': '10.0.0.1', 'remoteIP': '10.0.0.2', 'olsrInterface': 'wlan0'}",
                "{'localIP': '10.0.0.1', 'remoteIP': '10.0.0.2', 'olsrInterface': 'wlan1'}",
            ]
        },
        {
            "{'type': 'NetworkGraph', 'protocol': 'olsrv1', 'nodes': [{'id': 'a'}, {'id': 'b'}], 'links': [@]}", ",",
            ["{'source': 'a', 'target': 'b', 'cost': 1}", "{'source': 'a', 'target': 'b', 'cost': 2}"]
        },
        {
            "{'type': 'NetworkCollection', 'collection': [@]}", ",",
            [
                .. "12".Select(view => $"{{'type': 'NetworkGraph', 'router_id': '{view}', 'metric': 'etx', 'nodes': [" +
                    $"{{'id': 'a'}}, {{'id': 'b'}}], 'links': [{{'source': 'a', 'target': 'b', 'cost': {view}}}]}}"),
            ]
        },
        {
            "<cnml>@</cnml>", "",
            [
                "<node id='1'><radio channel='1'><link id='7' linked_node_id='2'/></radio></node>",
                "<node id='2'><radio channel='6'><link id='7' linked_node_id='1' link_status='Down'/></radio></node>",
            ]
        },
        {
            "{'sites': [@], 'nodes': [{'name': 'A', 'site_name': 'S'}], 'links': []}", ",",
            [.. "12".Select(degrees => $"{{'name': 'S', 'location': {{'latitude': {degrees}, 'longitude': 3}}}}")]
        },
        { "{'nodes': [@]}", ",", ["{'id': 'a', 'gateway': true}", "{'id': 'b'}", "{'id': 'c'}"] },
    };

    [Theory]
    [MemberData(nameof(Lists))]
    public void A_file_in_a_new_order_is_the_same_scenario(string frame, string between, string[] entries)
    {
        var random = new Random(0);
        var (first, strangers) = (Import(Text()), 0);
        var last = first;
        for (var version = 0; version < 20; version++)
        {
            random.Shuffle(entries);

            last = Import(Text(), new() { Previous = last });

            Assert.Equal(first.Scenario, last.Scenario);
            strangers += Import(Text()).Scenario.Equals(first.Scenario) ? 0 : 1;
        }

        Assert.NotEqual(0, strangers);

        string Text() => frame.Replace("@", string.Join(between, entries));
    }

    [Theory]
    [InlineData("31 9 19", "a>b 9, a>b#2 19, a>b#3 31")]
    [InlineData("29 21", "a>b#2 21, a>b#3 29")]
    [InlineData("29 11", "a>b 11, a>b#3 29")]
    [InlineData("1 31 9 19", "a>b 9, a>b#2 19, a>b#3 31, a>b#4 1")]
    public void Parallel_links_keep_their_ids_as_they_wobble_come_and_go(string capacities, string links)
    {
        var next = Import(Text(capacities), new() { Previous = Import(Text("10 20 30")) });

        Assert.StartsWith(links + ", b>a", LinksOf(next));

        static string Text(string capacities) =>
            "from,to,capacity\n" + string.Concat(capacities.Split(' ').Select(mbps => $"a,b,{mbps}\n"));
    }

    [Fact]
    public void Warnings_do_not_change_with_the_order()
    {
        var next = Import(Ring + "d,d\nb,b\n", new() { Previous = Import(Ring) });

        Assert.Contains("Dropped 2 links (\"b>b\", \"d>d\"): both ends are the same node.", next.Warnings);
    }

    [Fact]
    public void A_cell_keeps_its_channel_when_another_outgrows_it()
    {
        const string Head = "from,to,from radio,to radio\n";
        var first = Import(Head + "a,b,r0,r0\na,c,r0,r0\na,d,r1,r0\n");

        var next = Import(Head + "a,f,r2,r0\na,e,r1,r0\na,d,r1,r0\na,b,r0,r0\n", new() { Previous = first });

        Assert.Equal(
            [("b", 1), ("d", 2), ("f", 3), ("e", 2)],
            next.Scenario.Links.Where(link => link.Source == "a").Select(link => (link.Target, link.Channel)));
    }

    [Fact]
    public void Flows_without_ids_keep_theirs_in_a_new_order()
    {
        var first = Import(Ring, new() { FlowsTable = Bytes("from,to,weight\na,b,1\na,b,2\na,c,3\n") });

        var next = Import(
            Ring, new() { FlowsTable = Bytes("from,to,weight\na,b,2\na,b,4\na,c,3\na,b,1\n"), Previous = first });

        Assert.Equal(
            [("a-to-b", 1), ("a-to-b#3", 2), ("a-to-c", 3), ("a-to-b#4", 4.0)],
            next.Scenario.Flows.Select(flow => (flow.Id, flow.Weight)));
    }

    [Theory]
    [InlineData("a c", null, "to-b: c > b; to-d: c > d")]
    [InlineData("a", null, "")]
    [InlineData("a", "id,from,to\nf,,b\ng,b,d", "g: b > d")]
    [InlineData("c", "id,from,to\nf,a,b", "")]
    [InlineData("c", "id,from,to\nf,a;b,d\ng,b,a", "f: b > d")]
    [InlineData("c", "id,to,path\nf,,b>a>d\ng,,a>b\nh,,b>c", "f: b > d; h: b > c by b c")]
    public void A_named_node_may_go_after_the_start_and_is_taken_back(string gateways, string? flows, string left)
    {
        var options = new ImportOptions { Gateways = gateways.Split(' ') };
        if (flows is not null)
            options = options with { FlowsTable = Bytes(flows) };
        const string Rest = "from,to\nb,c\nc,d\n";
        var first = Import(Ring, options);

        var without = Import(Rest, options with { Previous = first });
        var again = Import(Ring, options with { Previous = without });

        Assert.Equal(left, string.Join("; ", FlowsOf(without)));
        Assert.Contains(without.Warnings, warning => warning.StartsWith("Left out", StringComparison.Ordinal));
        Assert.Equal(FlowsOf(first).Order(), FlowsOf(again).Order());
        Assert.Throws<InvalidInputException>(() => Import(Rest, options));
    }

    [Fact]
    public void A_pin_that_has_lost_a_link_is_lifted()
    {
        var options = new ImportOptions { FlowsTable = Bytes("id,to,path\nf,,a>b>c") };

        var next = Import("from,to\na,b\nc,d\nd,a\n", options with { Previous = Import(Ring, options) });

        Assert.Equal(["f: a > c"], FlowsOf(next));
    }

    [Fact]
    public void The_name_of_an_absent_node_is_not_taken_for_a_list_of_others()
    {
        const string Rest = "{'nodes': [{'id': 'a'}, {'id': 'hall'}]}";
        var options = new ImportOptions { FlowsTable = Bytes("from,to\na,town hall"), Gateways = ["town hall"] };
        var last = Import("{'nodes': [{'id': 'a'}, {'id': 'hall'}, {'id': 'town hall'}]}", options);

        for (var version = 0; version < 2; version++)
            Assert.Empty(FlowsOf(last = Import(Rest, options with { Previous = last })));
    }

    /// <summary>As a solver sees them, default flows too.</summary>
    private static IEnumerable<string> FlowsOf(ImportResult result)
    {
        var network = Network.From(result.Scenario);
        return network.Flows.Select(flow => $"{flow.Id}: {Ids(flow.Sources.Select(Id).Order())} > " +
            Ids(flow.Destinations.Select(Id)) + (flow.Path.IsEmpty ? "" : $" by {Ids(flow.Path.Select(Id))}"));

        string Id(int node) => network.Nodes[node].Id;

        static string Ids(IEnumerable<string> ids) => string.Join(' ', ids);
    }
}
