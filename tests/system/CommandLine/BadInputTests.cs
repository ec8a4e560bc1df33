namespace Mesh.SystemTests;

public sealed class BadInputTests
{
    private const string Nodes = """ "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}] """;
    private const string Link = $$"""{{Nodes}}, "links": [{"source": "a", "target": "b", "capacityMbps" """;

    [Theory]
    [InlineData("""{"nodes": [""", "JSON", "line 1")]
    [InlineData("""{"nodes": [{"id": "a", "colour": 1}]}""", "colour", "\"a\"")]
    [InlineData("""{"nodes": [{"id": "a"}, {"id": "a"}]}""", "nodes[1].id", "\"a\"")]
    [InlineData($$"""{ {{Nodes}}, "links": [{"source": "a", "target": "z"}]}""", "links[0].target", "\"z\"")]
    [InlineData($$"""{ {{Link}}: "NaN"}]}""", "links[0].capacityMbps", "a>b")]
    [InlineData($$"""{ {{Link}}: 0}]}""", "links[0].capacityMbps", "a>b")]
    [InlineData($$"""{ {{Link}}: -1}]}""", "links[0].capacityMbps", "a>b")]
    [InlineData($$"""{ {{Link}}: 1}], "flows": [{"id": "f", "path": ["a", "b", "c"]}]}""", "flows[0].path", "\"f\"")]
    [InlineData("""{"nodes": [{"id": "\u001b[2J\n", "radios": -1}]}""", "nodes[0].radios", @"\u001b[2J\u000a")]
    public async Task A_bad_scenario_is_refused_naming_the_field_and_the_id(string scenario, string field, string id) =>
        AssertRefused(await Executable.MeshAsync(scenario, "plan", "-"), field, id);

    [Theory]
    [InlineData("plan missing.json", "missing.json")]
    [InlineData("plan - --time-limit 0", "--time-limit")]
    [InlineData("plan - --gap 0,5", "--gap")]
    [InlineData("plan - --server nowhere", "--server")]
    [InlineData("plan - --out missing/plan.json", "--out")]
    [InlineData("verify - -", "standard input")]
    [InlineData("plot", "plot")]
    public async Task A_bad_argument_is_refused_by_name(string arguments, string named) =>
        AssertRefused(await Executable.MeshAsync("", arguments.Split(' ')), named);

    private static void AssertRefused((int Status, string Output, string Errors) run, params string[] named)
    {
        Assert.Equal((2, ""), (run.Status, run.Output));
        Assert.All(named, name => Assert.Contains(name, run.Errors));
        Assert.All(run.Errors.TrimEnd().Split('\n'), line => Assert.StartsWith("error: ", line));
    }
}
