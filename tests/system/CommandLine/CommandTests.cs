using System.Text.Json.Nodes;
using Mesh.V1;

namespace Mesh.SystemTests;

public sealed class CommandTests : IDisposable
{
    private readonly string _file = Path.GetTempFileName();

    [Fact]
    public async Task A_written_plan_spells_out_zeros_and_passes_verify_until_its_link_slows_down()
    {
        var scenario = Scenarios.NoWayBack();
        scenario.Nodes[1].Name = "[red]Library\a";

        var planned = await Executable.MeshAsync($"{scenario}", "plan", "-", "--out", _file);
        var accepted = await Executable.MeshAsync($"{scenario}", "verify", "-", _file);
        scenario.Links[0].CapacityMbps = 3;
        var rejected = await Executable.MeshAsync($"{scenario}", "verify", "-", _file);

        Assert.Equal((0, 0, 1), (planned.Status, accepted.Status, rejected.Status));
        Assert.Contains(@"[red]Library\u0007", planned.Output);
        Assert.Contains("a>b", rejected.Output);
        var plan = JsonNode.Parse(await File.ReadAllTextAsync(_file, TestContext.Current.CancellationToken))!;
        Assert.Equal(0, (double?)plan["flows"]![1]!["rateMbps"]);
    }

    [Fact]
    public async Task A_minimum_above_the_capacity_exits_3_and_names_the_flow()
    {
        var scenario = Scenarios.OneLink();
        scenario.Flows[0].MinRateMbps = 12;

        var run = await Executable.MeshAsync($"{scenario}", "plan", "-", "--json");

        Assert.Equal(3, run.Status);
        Assert.Equal(["f"], Plan.Parser.ParseJson(run.Output).Infeasibility.Flows);
    }

    [Fact]
    public async Task A_served_gateway_lists_the_conflict_of_two_links_that_share_their_nodes()
    {
        var scenario = Scenarios.OneLink();
        scenario.Links.Add(new Link { Source = "b", Target = "a", CapacityMbps = 1 });
        using var server = new Executable("mesh", "serve", "--port", "0");
        string[] conflicts = ["conflicts", "-", "--json", "--server", $"{await server.AddressAsync()}"];

        var pairs = await Executable.MeshAsync($"{scenario}", conflicts);
        var cliques = await Executable.MeshAsync($"{scenario}", [.. conflicts, "--cliques"]);
        server.Kill();
        var unanswered = await Executable.MeshAsync($"{scenario}", conflicts);

        var pair = Assert.Single(ListConflictsResponse.Parser.ParseJson(pairs.Output).Conflicts);
        Assert.Equal(["a>b", "b>a"], new[] { pair.First, pair.Second }.Order());
        Assert.Equal(["a>b", "b>a"], Assert.Single(ListCliquesResponse.Parser.ParseJson(cliques.Output).Cliques).Links);
        Assert.Equal((1, ""), (unanswered.Status, unanswered.Output));
        Assert.Contains("does not answer", unanswered.Errors);
    }

    [Fact]
    public async Task A_generated_scenario_passes_through_import_unchanged()
    {
        var generated = await Executable.MeshAsync("", "generate", "ring", "--nodes", "7");
        var imported = await Executable.MeshAsync(generated.Output, "import", "-");

        Assert.Equal(7, Scenario.Parser.ParseJson(generated.Output).Nodes.Count);
        Assert.Equal(generated.Output, imported.Output);
    }

    public void Dispose() => File.Delete(_file);
}
