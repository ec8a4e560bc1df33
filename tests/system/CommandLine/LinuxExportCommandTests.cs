using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>What the scripts do on a router is for tests/outside/linux to show.</summary>
public sealed class LinuxExportCommandTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    private string PlanFile => Path.Combine(_folder.FullName, "plan.json");

    private string Routers => Path.Combine(_folder.FullName, "routers");

    private IEnumerable<string> Written => new DirectoryInfo(Routers).GetFiles().Select(file => file.Name).Order();

    [Fact]
    public async Task The_example_gets_a_script_for_each_router()
    {
        var example = Path.Combine(AppContext.BaseDirectory, "rooftops.json");
        await Executable.MeshAsync("", "wifi", example, "--time-limit", "2", "--out", PlanFile);

        var run = await Executable.MeshAsync("", "export", example, PlanFile, "--format", "linux", "--out", Routers);

        Assert.True(run.Status == 0, run.Errors);
        Assert.Equal(
            "bakery.sh chapel.sh clinic.sh library.sh mill.sh orchard.sh school.sh station.sh workshop.sh",
            string.Join(' ', Written));
        Assert.Contains("Without --lease", run.Errors);
    }

    [Fact]
    public async Task A_single_path_plan_is_written_once_nothing_is_missing()
    {
        var scenario = Scenarios.OneLink();
        await Executable.MeshAsync($"{scenario}", "plan", "-", "--single-path", "--out", PlanFile);

        var lacking = await ExportAsync(scenario, "--out", Routers);
        Assert.False(Directory.Exists(Routers));
        var nowhere = await ExportAsync(Addressed(scenario));
        var whole = await ExportAsync(scenario, "--out", Routers, "--lease", "300");

        Assert.Equal((2, 2, 0), (lacking.Status, nowhere.Status, whole.Status));
        Assert.Contains("links[].device: missing for 1 link (\"a>b\")", lacking.Errors);
        Assert.Contains("nodes[].addresses: missing for 2 nodes (\"a\", \"b\")", lacking.Errors);
        Assert.Contains("--out", nowhere.Errors);
        Assert.Contains("cannot tell radios when to send", whole.Errors);
        Assert.Contains("lease=300", File.ReadLines(Path.Combine(Routers, "a.sh")));
    }

    [Fact]
    public async Task No_id_leads_out_of_the_directory_and_scripts_of_another_plan_are_pointed_out()
    {
        var scenario = Addressed(Scenarios.OneLink());
        await Executable.MeshAsync($"{scenario}", "rates", "-", "--out", PlanFile);
        scenario.Nodes.Add(new Node { Id = "../up", Position = new() { X = 9000 } });

        var first = await ExportAsync(scenario, "--out", Routers);
        var odd = Assert.Single(Written.Except(["a.sh", "b.sh"]));
        scenario.Nodes.RemoveAt(2);
        var second = await ExportAsync(scenario, "--out", Routers);

        Assert.Equal(["plan.json"], _folder.GetFiles().Select(file => file.Name));
        Assert.Contains($"{odd} is for node \"../up\"", first.Output);
        Assert.Contains($"(\"{odd}\") of another plan", second.Errors);
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private static Scenario Addressed(Scenario scenario)
    {
        scenario.Nodes[0].Addresses.Add("10.0.1.1/24");
        scenario.Nodes[1].Addresses.Add("10.0.2.1/24");
        scenario.Links[0].Device = "wlan0";
        return scenario;
    }

    private Task<(int Status, string Output, string Errors)> ExportAsync(Scenario scenario, params string[] options) =>
        Executable.MeshAsync($"{scenario}", ["export", "-", PlanFile, "--format", "linux", .. options]);
}
