using System.Text.Json.Nodes;

namespace Mesh.SystemTests;

public sealed class WifiCommandTests : IDisposable
{
    private const string Chain = "source,target\na,b\nb,c\n";

    private const string NetJson = """
        {"type": "NetworkGraph", "nodes": [{"id": "a"}, {"id": "b"}],
         "links": [{"source": "a", "target": "b", "cost": 1}]}
        """;

    private readonly string _plan = Path.GetTempFileName();

    [Fact]
    public async Task Channels_and_radios_reach_the_plan_and_simulate_plays_it_over_802_11()
    {
        string[] network = ["-", "--gateway", "a", "--radio-mbps", "20", "--channels", "2", "--radios", "2"];
        await Executable.MeshAsync(Chain, ["wifi", .. network, "--time-limit", "600", "--out", _plan]);

        var run = await Executable.MeshAsync(Chain, ["simulate", .. network, "--plan", _plan, "--json"]);

        // Both flows cross a>b, which may use 0.9 of a channel of its own.
        Assert.All(
            JsonNode.Parse(run.Output)!["flows"]!.AsArray(), flow => Assert.Equal(9, (double)flow!["rateMbps"]!, 0.05));
    }

    [Theory]
    [InlineData("source,target\na,b\n", true)]
    [InlineData("source,target\na,b\nb,c\nc,d\nd,e\n", false)]
    public async Task The_summary_says_where_limits_would_not_help(string links, bool isUseless)
    {
        var scenario = JsonNode.Parse((await Executable.MeshAsync(links, "import", "-", "--gateway", "a")).Output)!;
        if (!isUseless)
        {
            // Without limits, c drowns what a sends to b, and suffers nothing itself.
            scenario["flows"] = JsonNode.Parse("""
                [{"id": "ab", "sources": ["a"], "destinations": ["b"]},
                 {"id": "cd", "sources": ["c"], "destinations": ["d"]}]
                """);
        }

        var run = await Executable.MeshAsync(scenario.ToJsonString(), "wifi", "-", "--time-limit", "600");

        Assert.Contains("With no plan", run.Output);
        Assert.Equal(isUseless, run.Output.Contains("Limits would not help"));
    }

    [Theory, InlineData(1, true), InlineData(9, false)]
    public async Task Whether_limits_help_is_judged_by_the_weights(int weight, bool isUseless)
    {
        var run = await Executable.MeshAsync(
            $$"""
            {"nodes": [{"id": "a"}, {"id": "b"}],
             "links": [{"source": "a", "target": "b", "capacityMbps": 100, "wired": true}],
             "flows": [{"id": "x", "path": ["a", "b"], "weight": {{weight}}}, {"id": "y", "path": ["a", "b"]}]}
            """, "wifi", "-", "--time-limit", "600");

        Assert.Equal(isUseless, run.Output.Contains("Limits would not help"));
    }

    [Theory]
    [InlineData(Chain, false)]
    [InlineData(NetJson, true)]
    public async Task Plan_says_that_it_needs_a_schedule_and_points_Wi_Fi_meshes_to_wifi(string file, bool points)
    {
        var run = await Executable.MeshAsync(file, "plan", "-");
        Assert.Contains("need radios that follow a schedule", run.Output);
        Assert.Equal(points, run.Output.Contains("mesh wifi"));
    }

    [Theory]
    [InlineData("--unshaped", "needs --controller wifi")]
    [InlineData("--controller wifi --slots 9", "no meaning over 802.11")]
    [InlineData("--controller wifi --seconds 1e9", "seconds")]
    [InlineData("--channels 0", "--channels")]
    public async Task An_option_that_does_not_fit_is_refused(string options, string message)
    {
        var run = await Executable.MeshAsync(Chain, ["simulate", "-", .. options.Split(' ')]);
        Assert.Equal(2, run.Status);
        Assert.Contains(message, run.Errors);
    }

    public void Dispose() => File.Delete(_plan);
}
