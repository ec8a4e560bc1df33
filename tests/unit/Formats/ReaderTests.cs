using Mesh.Formats;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;
using static Mesh.UnitTests.Formats.SampleFiles;

namespace Mesh.UnitTests.Formats;

public sealed class ReaderTests
{
    private const string Links = "from,to\nA,B\nB,C\n";

    public static TheoryData<string> Formats => [.. ByFormat.Keys];

    [Theory]
    [InlineData("csv", "1>Café 12.5, C>Café 100 wired, Café>1 4, Café>C 100 wired", "Café")]
    [InlineData("jsoninfo", "A>B 20, B>A 25, B>C 10, C>B 10", "A")]
    [InlineData("txtinfo", "A>B 20, B>A 50", "B")]
    [InlineData("batadv", "A>B 40, B>A 25", "A")]
    [InlineData("terragraph", "A>B 100 wired, B>A 100 wired, B>C 50, C>B 50, C>D 100 wired, D>C 100 wired", "A")]
    [InlineData("k7", "A>B 0.08128, A>C 0.02032", "A")]
    [InlineData("batadv lines", "A>B 40, B>A 25", "A")]
    [InlineData("graph.json", "A>B 40, B>A 40, B>C 50 wired, C>B 50 wired", "B")]
    [InlineData("node-link", "A>B 12.5, B>A 12.5, B>Café 100 wired, Café>B 100 wired", "A")]
    [InlineData("edge list", "A>B 40, B>A 40, B>Café 12.5, Café>B 12.5", "B")]
    [InlineData("dot", "A>B 40, B>A 25, B>Café 100 wired, Café>B 100 wired", "A")]
    [InlineData("batman dot", "A>B 40, B>A 25, B>C 50, C>B 50", "B")]
    [InlineData("gml", "A&B>Café 20, Café>A&B 30", "A&B")]
    [InlineData("graphml", "A>B 20, B>A 20, B>Café 7", "A")]
    [InlineData("cnml", "1>2 50, 2>1 50, 2>3 100 wired, 3>2 100 wired", "3")]
    [InlineData("planner", "A>B 1800, A>C 900, B>A 1800, C>A 900", "A")]
    public void Each_format_gives_its_links_and_its_gateway(string format, string links, string gateway)
    {
        var result = Import(ByFormat[format]);

        Assert.Equal(links, LinksOf(result));
        Assert.Equal(gateway, Assert.Single(result.Scenario.Nodes, node => node.Gateway).Id);
        Assert.DoesNotContain(result.Scenario.Nodes, node => node.Id == "Z");
    }

    [Fact]
    public void Terragraph_radios_stand_on_their_site_and_have_narrow_beams()
    {
        var scenario = Import(ByFormat["terragraph"]).Scenario;

        Assert.Equal([2, 2, null, null], scenario.Nodes.Select(node => node.Location?.Longitude));
        Assert.Equal(InterferenceModel.NodeExclusive, scenario.Interference.Model);
    }

    [Fact]
    public void A_k7_link_has_its_mean_delivery_on_each_of_16_channels()
    {
        var scenario = Import(ByFormat["k7"]).Scenario;

        Assert.Equal(16, scenario.Channels);
        Assert.Equal([0.08128, .. new double[14], 0.01016], scenario.Links[0].ChannelCapacitiesMbps);
    }

    [Fact]
    public void A_table_of_nodes_places_them_and_says_which_exist()
    {
        var nodes = Bytes("Name;Lat;Lng;Gateway;Owner\nA;52,125;13,4;no;secret\nB;0;0;YES;\n");

        var result = Import(Links, new() { NodesTable = nodes });

        Assert.Equal("A>B 50, B>A 50", LinksOf(result));
        Assert.Equal([52.125, null], result.Scenario.Nodes.Select(node => node.Location?.Latitude));
        Assert.Equal(["B"], Assert.Single(result.Scenario.Flows).Sources);
        Assert.Contains("Dropped 1 link to 1 node (\"C\") that the file does not list.", result.Warnings);
        Assert.Contains("Ignored 1 column (\"Owner\"): not known.", result.Warnings);
    }

    [Theory]
    [InlineData("scenario")]
    [InlineData("netjson")]
    [InlineData("csv")]
    public void A_table_of_flows_is_the_traffic_of_any_file(string format)
    {
        var flows = Bytes("Source,Target,Weight,Min rate (Mbps)\n1,Café,2,0.5\n,Café,,\n");

        var scenario = Import(ByFormat[format], new() { FlowsTable = flows, Gateways = ["1"] }).Scenario;

        Flow[] expected =
        [
            new() { Id = "1-to-Café", Sources = { "1" }, Destinations = { "Café" }, Weight = 2, MinRateMbps = 0.5 },
            new() { Id = "to-Café", Sources = { "1" }, Destinations = { "Café" } },
        ];
        Assert.Equal(expected, scenario.Flows);
    }

    [Theory]
    [InlineData("from;to;capacity\nA;B;1,200", null, "line 2: capacity \"1,200\" may be 1200 or a fraction")]
    [InlineData("from;to;capacity\nA;B;2\n\nB;C;1.200", null, "line 4: capacity \"1.200\" may be 1200")]
    [InlineData("Links\nfrom,to,capacity\nA,B,12,5", null, "line 3: has 4 cells under 3 headings")]
    [InlineData("from,to,capacity\nA,B,fast", null, "line 2: capacity must be a number, 0 or more, not \"fast\"")]
    [InlineData("from,to,wired\nA,B,maybe", null, "line 2: wired must be true or false")]
    [InlineData("from,to,note\nA,B,'open\nB,C,\n", null, "line 2: a quote is not closed")]
    [InlineData("from,source,to\nA,B,C", null, "line 1: \"from\" and \"source\" both mean from")]
    [InlineData("from,to\n,B", null, "file: has a header row, but no link")]
    [InlineData(Links, "from,to\nA,X", "--flows line 2: node \"X\" is not in the network")]
    [InlineData(Links, "a,b\nA,B", "--flows: needs a header row with \"to\"")]
    public void A_doubtful_table_is_refused_by_line_and_cause(string links, string? flows, string beginning)
    {
        var options = flows is null ? null : new ImportOptions { FlowsTable = Bytes(flows) };

        Assert.StartsWith(beginning, Assert.Throws<InvalidInputException>(() => Import(links, options)).Message);
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_mutated_file_ends_in_a_scenario_or_a_clear_error(string format) =>
        Mutate(ByFormat[format], bytes => ScenarioFile.Read(bytes), mustBeValid: format != "scenario");

    [Fact]
    public void Mutated_tables_of_nodes_and_flows_end_in_a_scenario_or_a_clear_error()
    {
        Mutate(
            "id,lat,lon,gateway,radios\nA,1.5,2,yes,1\nB,3,4,no,2\n",
            bytes => ScenarioFile.Read(Bytes(Links), new() { NodesTable = bytes }));
        Mutate(
            "id,from,to,weight,path\nf,A,C,2,A B C\ng,C,B,1,\n",
            bytes => ScenarioFile.Read(Bytes(Links), new() { FlowsTable = bytes }), mustBeValid: false);
    }

    /// <param name="mustBeValid">False where the file's own words reach the scenario, for the model to judge.</param>
    private static void Mutate(string text, Func<byte[], ImportResult> read, bool mustBeValid = true)
    {
        const int Rounds = 2000;
        string[] pieces =
        [
            "", "", "null", "[]", "{}", "'", "-1", "0", "1e999", "1e-320", ",", ";", "\n", "\0", "A", " ", "NaN",
            "Infinity", "1e308", "<", "&", "\\", "/*", "->", "0.0.0.0/0", new('[', 5000), new('{', 5000), "\uD800",
        ];
        var (random, imported) = (new SeededRandom(1), 0);
        for (var round = 0; round < Rounds; round++)
        {
            var from = random.Next(text.Length);
            var to = Math.Min(text.Length, from + random.Next(4));
            var copied = random.Next(text.Length);
            var piece = round % 3 == 0
                ? text[copied..Math.Min(text.Length, copied + random.Next(40))]
                : pieces[random.Next(pieces.Length)];
            var damaged = text[..from] + piece + text[to..];
            var bytes = round % 8 == 0 ? Gzip(Bytes(damaged)) : Bytes(damaged);
            if (round % 4 == 0)
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            ImportResult? result = null;

            var error = Record.Exception(() => result = read(bytes));

            Assert.True(error is null or InvalidInputException { Message.Length: > 0 }, $"{damaged}: {error}");
            error = result is null ? null : Record.Exception(() => Network.From(result.Scenario));
            Assert.True(error is null || (!mustBeValid && error is InvalidInputException), $"{damaged}: {error}");
            imported += result is null ? 0 : 1;
        }

        Assert.InRange(imported, 10, Rounds - 10);
    }
}
