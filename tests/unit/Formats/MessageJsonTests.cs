using System.Text;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Formats;

public sealed class MessageJsonTests
{
    [Theory]
    [InlineData("{'nodes':[{'id':'a'},\n{'colour':1,'id':'b'}]}", "nodes[1].colour: node \"b\": unknown field", 2)]
    [InlineData("{'links':[{'source':'a','target':'b','wired':1}]}", "links[0].wired: link \"a>b\": must be true", 1)]
    [InlineData("{'flows':[{'id':'f','path':['a',\n\ntrue]}]}", "flows[0].path[1]: flow \"f\": must be a string", 3)]
    [InlineData("{'nodes':[{'id':'a','position':{'x':[]}}]}", "nodes[0].position.x: node \"a\": must be a finite", 1)]
    [InlineData("{'nodes':[{'id':'a','position':{},'location':{}}]}", "nodes[0].location: node \"a\": cannot", 1)]
    [InlineData("{'flows':[{'id':'f','weight':1,\n'weight':2}]}", "flows[0].weight: flow \"f\": is given twice", 2)]
    [InlineData("{'fairness':{'maxMin':true,'max_min':true}}", "fairness.max_min: is given twice", 1)]
    [InlineData("{'flows':[{'id':'f','weight':NaN}]}", "flows[0].weight: flow \"f\": must be a finite number", 1)]
    [InlineData("{'flows':[{'id':'f','weight':1e999}]}", "flows[0].weight: flow \"f\": must be a finite number", 1)]
    [InlineData("{'channels':1.5}", "channels: must be a whole number", 1)]
    [InlineData("{'channels':3000000000}", "channels: must be a whole number", 1)]
    [InlineData("{'interference':{'model':'far'}}", "interference.model: must be one of INTERFERENCE_MODEL_", 1)]
    [InlineData("{'nodes':{}}", "nodes: must be a list", 1)]
    [InlineData("{'nodes':[null]}", "nodes[0]: must be an object", 1)]
    [InlineData("{'nodes':[{'id':'a','name':'\\ud800'}]}", "nodes[0].name: node \"a\": is not valid Unicode", 1)]
    [InlineData("{'nodes':[\n{'id':'a' 'name':'b'}]}", "nodes[0]: node \"a\": broken JSON", 2)]
    [InlineData("{'nodes':[", "nodes: broken JSON: the file ends too soon", 1)]
    [InlineData("{} {}", "file: broken JSON", 1)]
    [InlineData("", "file: broken JSON", 1)]
    public void A_fault_names_its_path_id_and_line(string json, string beginning, int line)
    {
        var fault = $"{Assert.Single(Assert.Throws<InvalidInputException>(() => Parse<Scenario>(json)).Faults)}";

        Assert.StartsWith(beginning, fault);
        Assert.EndsWith($"(line {line})", fault);
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 0)]
    [InlineData(true, JsonLayout.OneLine)]
    public void A_message_taken_field_by_field_reads_as_it_does_whole(bool withDefaults, int depth)
    {
        var plan = new Plan
        {
            Status = PlanStatus.Optimal,
            Gap = 0,
            Objective = double.NegativeInfinity,
            SolveTime = new() { Seconds = 1 },
            Statistics = { ["rounds"] = 3 },
            Warnings = { "a>b", "\n" },
            Options = new() { Seed = 1, Routes = { new FlowRoute { Links = { "a>b" } } } },
            Flows = { new FlowPlan { Id = "f", RateMbps = 1 }, new FlowPlan() },
        };

        var pieces = new JsonLayout(withDefaults, largeBytes: 0).Pieces(plan, depth).ToList();

        Assert.Equal(Assert.Single(new JsonLayout(withDefaults).Pieces(plan, depth)), string.Concat(pieces));
        Assert.Equal(plan, JsonParser.Default.Parse<Plan>(string.Concat(pieces)));
    }

    [Theory]
    [InlineData("{\"nodes\": [", "{},")]
    [InlineData("from,to\n", "a,b\n")]
    [InlineData("<graphml>", "<node/>")]
    public void A_file_that_would_take_too_much_memory_is_refused_unread(string start, string item)
    {
        var file = Encoding.UTF8.GetBytes(start + string.Concat(Enumerable.Repeat(item, 10_000)));

        Assert.Contains("Limits:MaxParsedBytes", Assert.Throws<InvalidInputException>(
            () => ScenarioFile.Read(file, new() { Limits = new() { MaxParsedBytes = 1_000_000 } })).Message);
    }

    [Fact]
    public void All_faults_are_reported_in_the_order_of_the_file()
    {
        var error = Assert.Throws<InvalidInputException>(
            () => Parse<Plan>("{'x':1,'solveTime':5,'flows':[{'y':{}},{'rateMbps':true}]}"));

        Assert.Equal(["x", "solveTime", "flows[0].y", "flows[1].rateMbps"], error.Faults.Select(fault => fault.Field));
    }

    [Fact]
    public void It_reads_what_protobufs_own_parser_reads()
    {
        const string Json = """
            {"channels": "2", "radio": null, "interference": {"model": 3, "range_meters": "1e2"},
             "nodes": [{"id": "\ud83d\ude00", "radios": 2.0}], "flows": [{"weight": "Infinity", "alpha": 0}]}
            """;

        Assert.Equal(JsonParser.Default.Parse<Scenario>(Json), Parse<Scenario>("\uFEFF" + Json));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void What_it_writes_both_parsers_read_back(bool withDefaults)
    {
        var plan = new Verification.Example().Plan;
        plan.SolveTime = Duration.FromTimeSpan(TimeSpan.FromMilliseconds(12));
        plan.Warnings.Add("\"quoted\" \\ \n \u001b[31m Grüße 😀");

        var json = MessageJson.Format(plan, withDefaults);

        Assert.Equal(plan, JsonParser.Default.Parse<Plan>(json));
        Assert.Equal(plan, Parse<Plan>(json));
        Assert.DoesNotContain('\u001b', json);
        Assert.Equal(withDefaults, json.Contains("\"start\": 0,"));
    }

    [Fact]
    public void It_writes_one_node_or_link_a_line()
    {
        const string Json = """
            {
              "nodes": [
                {"id": "a", "position": {"x": 1.5}},
                {"id": "b"}
              ],
              "links": [
                {"id": "a>b", "channelCapacitiesMbps": [1, 2]}
              ],
              "channels": 2
            }
            """;

        Assert.Equal(Json, MessageJson.Format(JsonParser.Default.Parse<Scenario>(Json)));
    }

    private static T Parse<T>(string json)
        where T : IMessage, new() => MessageJson.Parse<T>(Encoding.UTF8.GetBytes(json.Replace('\'', '"')));
}
