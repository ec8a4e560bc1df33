using System.Text;
using Mesh.Formats;
using Mesh.Interference;
using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.UnitTests.Formats;

public sealed class ImportTests
{
    private const string Abc = "{'id':'A','local_addresses':['A1','A2']},{'id':'B'},{'id':'C'}";
    private const string Routers = "{'node_id':'A'},{'node_id':'B'},{'node_id':'C','is_online':false}";

    [Theory]
    [InlineData("ETX", "A B 2", "A>B 25, B>A 25")]
    [InlineData("etx", "A B 1, B A 10", "A>B 50, B>A 5")]
    [InlineData("ETX", "B A 10, A B 1", "A>B 50, B>A 5")]
    [InlineData("", "B A 10, A B 1", "A>B 50, B>A 5")]
    [InlineData("ETX", "A B 1, A B 2", "A>B 50, A>B#2 25, B>A 50, B>A#2 25")]
    [InlineData("ETX", "A1 B 1, A2 B 2, B A2 5, B A1 10", "A>B 50, A>B#2 25, B>A 5, B>A#2 10")]
    [InlineData("ETX", "A1 B 1, B A 2", "A>B 50, B>A 25")]
    [InlineData("ETX", "A B 1, B A 4096, B C 4096, A1 A2 1", "A>B 50")]
    [InlineData("ETX", "A B 0.5", "A>B 50, B>A 50")]
    [InlineData("ETX", "A B 0.099609, B A 1", "A>B 100 wired, B>A 100 wired")]
    [InlineData("ETX", "A B 2048, B A 4096, B C 4194304", "A>B 25, B>A 12.5")]
    [InlineData("", "A B 1024, B A 2048, B C 102", "A>B 50, B>A 25, B>C 100 wired, C>B 100 wired")]
    [InlineData("", "A B 256, B A 512, B C 65535", "A>B 50, B>A 25")]
    [InlineData("babel", "A B 96, B C 1024", "A>B 100 wired, B>A 100 wired, B>C 12.5, C>B 12.5")]
    [InlineData("TQ", "A B 1.25, B A 2", "A>B 40, B>A 25")]
    [InlineData("TQ", "A B 204, B A 51", "A>B 40, B>A 10")]
    [InlineData("TQ", "A B 0.8, B A 0.2", "A>B 40, B>A 10")]
    [InlineData("airtime", "A B 2000, B A 4000, B C 65535", "A>B 50, B>A 25")]
    [InlineData("ff_dat_metric", "A B 2048, B A 256, B C 16777215", "A>B 1.048576, B>A 8.388608")]
    [InlineData("", "A B 2000000, B A 4000000", "A>B 50, B>A 25")]
    public void NetJSON_costs_become_directed_capacities(string metric, string links, string expected) =>
        Assert.Equal(expected, LinksOf(Import(Graph(Abc, links, metric))));

    [Theory]
    [InlineData("A B wifi 1 0.5 x y", "A>B 50, B>A 25")]
    [InlineData("A B wifi 0 0.5 x y", "A>B 25, B>A 25")]
    [InlineData("A B wifi 0 0 x y", "")]
    [InlineData("A B vpn 0 0 x y", "")]
    [InlineData("A B other 0.1 0.2 x y", "A>B 10 wired, B>A 20 wired")]
    [InlineData("A B wifi 1 0 x y, B A wifi 0.5 0 y x", "A>B 50, B>A 25")]
    [InlineData("A B wifi 1 1 x y, A B wifi 1 1 x y", "A>B 50, B>A 50")]
    [InlineData("A B wifi 1 1 x y, B A wifi 0.5 0.5 v w", "A>B 50, A>B#2 25, B>A 50, B>A#2 25")]
    [InlineData("A C wifi 1 1 x y", "")]
    public void Meshviewer_has_one_link_for_each_pair_of_interfaces(string links, string expected) =>
        Assert.Equal(expected, LinksOf(Import(Meshviewer(Routers, links))));

    [Fact]
    public void A_link_to_an_unknown_node_is_dropped_with_a_warning_that_names_it()
    {
        var result = Import(Graph(Abc, "A B 1, B X 1"));

        Assert.Equal("A>B 50, B>A 50", LinksOf(result));
        Assert.Contains("Dropped 1 link to 1 node (\"X\") that the file does not list.", result.Warnings);
    }

    [Fact]
    public void A_link_with_an_end_missing_is_dropped_with_a_warning()
    {
        string[] files = [Graph(Abc, "A B 1, B X 1"), Meshviewer(Routers, "A B wifi 1 1 x y, B X wifi 1 1 x y")];

        Assert.All(files.Select(file => Import(file.Replace("'target':'X',", ""))), result =>
        {
            Assert.Equal("A>B 50, B>A 50", LinksOf(result));
            Assert.Contains("Dropped 1 link (\"B>\"): an end is missing.", result.Warnings);
        });
    }

    [Fact]
    public void What_is_dropped_is_counted_and_owners_are_not_kept()
    {
        var nodes = Routers + ",{'node_id':'D','hostname':'roof','owner':'secret'}";

        var result = Import(Meshviewer(nodes, "A C vpn 1 1 x y, B C vpn 1 1 x y, A A vpn 1 1 x y"));

        Assert.Contains("Dropped 1 node (\"C\"): offline.", result.Warnings);
        Assert.Contains("Dropped 2 links (\"A>C\", \"B>C\"): an end is offline.", result.Warnings);
        Assert.Contains("Dropped 1 link (\"A>A\"): both ends are the same node.", result.Warnings);
        Assert.Contains(result.Warnings, warning => warning.Contains("no link of type \"wifi\""));
        Assert.Equal("roof", result.Scenario.Nodes[^1].Name);
        Assert.DoesNotContain("secret", $"{result.Scenario}");
    }

    [Fact]
    public void Nodes_at_impossible_positions_are_unplaced_and_their_links_still_conflict()
    {
        const string Nodes = "{'id':'A','location':{'lat':0,'lng':0}},{'id':'B','location':{'lat':120,'lng':5}}," +
            "{'id':'C','location':{'lat':1}},{'id':'D','properties':{'location':{'lat':1,'lng':2}}}";

        var result = Import(Graph(Nodes, "A B 1, B C 1, C D 1"));

        Assert.Equal([null, null, null, 2], result.Scenario.Nodes.Select(node => node.Location?.Longitude));
        Assert.Contains(result.Warnings, warning => warning.Contains("position of 3 nodes (\"A\", \"B\", \"C\")"));
        result.Scenario.Interference = new() { Model = V1.InterferenceModel.Range, RangeMeters = 1 };
        var (network, cancelled) = (Network.From(result.Scenario), TestContext.Current.CancellationToken);
        var conflicts = new RadioConflicts(network, new(network, ReachSets.Of(network, new(), cancelled).Sets));
        Assert.Contains(
            ("A>B", "C>D"),
            conflicts.Pairs(cancelled).Select(pair => (network.Links[pair.First].Id, network.Links[pair.Second].Id)));
    }

    [Fact]
    public void With_no_gateway_the_best_connected_node_of_each_part_serves_downloads()
    {
        var scenario = Import(Graph(Abc + ",{'id':'D'},{'id':'E'},{'id':'F'}", "A B 1, B C 1, D E 1")).Scenario;

        Assert.Equal(["B", "D"], scenario.Nodes.Where(node => node.Gateway).Select(node => node.Id));
        Assert.Equal(["to-A", "to-C", "to-E"], scenario.Flows.Select(flow => flow.Id));
        Assert.All(scenario.Flows, flow => Assert.Equal(["B", "D"], flow.Sources));
    }

    [Fact]
    public void Options_set_the_gateways_and_capacities()
    {
        var file = Meshviewer(
            "{'node_id':'A','is_gateway':true},{'node_id':'B'}", "A B wifi 1 0.5 x y, A B vpn 1 1 v w");

        var result = Import(file, new() { Gateways = ["B"], RadioMbps = 8, WiredMbps = 9 });

        Assert.Equal("A>B 8, A>B#2 9 wired, B>A 4, B>A#2 9 wired", LinksOf(result));
        Assert.Equal("to-A", Assert.Single(result.Scenario.Flows).Id);
        Assert.Contains("--gateway replaces the file's 1 gateway (\"A\").", result.Warnings);
        var error = Assert.Throws<InvalidInputException>(() => Import(file, new() { Gateways = ["X"] }));
        Assert.Contains("\"X\"", error.Message);
        Assert.Throws<InvalidInputException>(() => Import(file, new() { RadioMbps = double.NaN }));
    }

    [Fact]
    public void A_scenario_is_taken_as_written_but_for_its_gateways()
    {
        const string File = "{'nodes':[{'id':'A'},{'id':'B'}],'links':[{'source':'A','target':'B','capacityMbps':3}]}";

        var result = Import(File, new() { Gateways = ["A"], RadioMbps = 8 });

        Assert.Equal("A>B 3", LinksOf(result));
        Assert.Equal([true, false], result.Scenario.Nodes.Select(node => node.Gateway));
        Assert.StartsWith("--radio-mbps has no effect", Assert.Single(result.Warnings));
    }

    [Fact]
    public void The_graphs_of_a_collection_are_views_of_one_network()
    {
        var down = Graph(Abc, "A C 1").Replace("'cost'", "'properties':{'status':'down'},'cost'");
        var graphs = $"{Graph(Abc, "A B 1")},{Graph(Abc, "A B 1, B C 2")},{down},{{'type':'NetworkRoutes'}}";

        var result = Import($"{{'type':'NetworkCollection','collection':[{graphs}]}}");

        Assert.Equal("A>B 50, B>A 50, B>C 25, C>B 25", LinksOf(result));
        Assert.Contains(result.Warnings, warning => warning.Contains("NetworkRoutes"));
    }

    [Theory]
    [InlineData("", "file: is empty")]
    [InlineData("one,two", "file: is in no known format")]
    [InlineData("{'type':'NetworkGraph','nodes':[]}", "file: needs \"links\"")]
    [InlineData("{'type':'NetworkGraph','nodes':[{}],'links':[]}", "nodes[0]: needs \"id\" (line 1)")]
    [InlineData("{'nodes':[{'node_id':'A','is_online':2}],'links':[]}", "nodes[0].is_online: node \"A\": must be true")]
    public void A_faulty_file_gets_a_clear_error(string file, string beginning) =>
        Assert.StartsWith(beginning, Assert.Throws<InvalidInputException>(() => Import(file)).Message);

    [Fact]
    public void A_damaged_file_ends_in_a_valid_scenario_or_a_clear_error()
    {
        var random = new SeededRandom(1);
        string[] files = [Graph(Abc, "A1 B 1, B C 22"), Meshviewer(Routers, "A B wifi 1 0.5 x y, B A vpn 1 1 v w")];
        string[] values = ["null", "[]", "{}", "''", "-1", "1e999", "1e-320", "true", "'A'", "[[1]]", "'\\ud800'", ","];
        var imported = 0;
        for (var round = 0; round < 2000; round++)
        {
            var file = files[round % 2];
            var from = file.IndexOf(':', random.Next(file.LastIndexOf(':'))) + 1;
            var damaged = file[..from] + values[random.Next(values.Length)] + file[file.IndexOfAny([',', '}'], from)..];
            ImportResult result = null!;

            var error = Record.Exception(() => result = Read(damaged, new()));

            Assert.True(error is null or InvalidInputException, $"{damaged}: {error}");
            imported += result is not null && !Network.From(result.Scenario).Nodes.IsEmpty ? 1 : 0;
        }

        Assert.InRange(imported, 200, 1800);
    }

    private static string Graph(string nodes, string links, string metric = "ETX") =>
        $"{{'type':'NetworkGraph','metric':'{metric}','nodes':[{nodes}],'links':[" +
        Each(links, word => $"'source':'{word[0]}','target':'{word[1]}','cost':{word[2]}") + "]}";

    private static string Meshviewer(string nodes, string links) =>
        $"{{'nodes':[{nodes}],'links':[" + Each(links, word =>
            $"'source':'{word[0]}','target':'{word[1]}','type':'{word[2]}','source_tq':{word[3]}," +
            $"'target_tq':{word[4]},'source_addr':'{word[5]}','target_addr':'{word[6]}'") + "]}";

    private static string Each(string links, Func<string[], string> members) =>
        string.Join(',', links.Split(", ").Select(link => $"{{{members(link.Split(' '))}}}"));

    private static ImportResult Read(string file, ImportOptions? options) =>
        ScenarioFile.Read(Encoding.UTF8.GetBytes(file.Replace('\'', '"')), options ?? new());

    private static ImportResult Import(string file, ImportOptions? options = null)
    {
        var result = Read(file, options);
        var listed = Network.From(result.Scenario).Flows.Take(result.Scenario.Flows.Count);
        Assert.All(listed, flow => Assert.True(flow.Routable));
        return result;
    }

    private static string LinksOf(ImportResult result) => string.Join(", ", result.Scenario.Links
        .Select(link => $"{link.IdOrDefault()} {link.CapacityMbps}{(link.Wired ? " wired" : "")}")
        .Order(StringComparer.Ordinal));
}
