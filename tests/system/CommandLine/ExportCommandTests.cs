namespace Mesh.SystemTests;

public sealed class ExportCommandTests : IDisposable
{
    private readonly string _plan = Path.GetTempFileName();

    [Fact]
    public async Task A_plan_is_exported_only_while_it_fits_its_scenario_and_the_format()
    {
        var scenario = Scenarios.OneLink();
        await Executable.MeshAsync($"{scenario}", "plan", "-", "--out", _plan);

        var table = await Executable.MeshAsync($"{scenario}", "export", "-", _plan, "--format", "links-csv");
        var unslotted = await Executable.MeshAsync($"{scenario}", "export", "-", _plan, "--format", "tsch");
        scenario.Links[0].CapacityMbps = 3;
        var stale = await Executable.MeshAsync($"{scenario}", "export", "-", _plan, "--format", "links-csv");

        Assert.Equal((0, 2, 1), (table.Status, unslotted.Status, stale.Status));
        Assert.Contains("a>b,a,b,false,6,", table.Output);
        Assert.Empty(unslotted.Output + stale.Output);
    }

    public void Dispose() => File.Delete(_plan);
}
