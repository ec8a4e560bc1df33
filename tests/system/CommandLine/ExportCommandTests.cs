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

    [Fact]
    public async Task Reserved_slots_become_broadcast_slots_until_the_event_is_too_large()
    {
        var scenario = $"{Scenarios.OneLink()}";
        string[] export = ["export", "-", _plan, "--format", "emane", "--slot-overhead-microseconds", "7"];

        await Executable.MeshAsync(
            scenario, "plan", "-", "--frame-slots", "4", "--reserved-slots", "1", "--out", _plan);
        var small = await Executable.MeshAsync(scenario, export);
        await Executable.MeshAsync(scenario, "plan", "-", "--frame-slots", "3000", "--out", _plan);
        var large = await Executable.MeshAsync(scenario, export);

        Assert.Equal((0, 2), (small.Status, large.Status));
        Assert.Contains("slotoverhead=\"7\"", small.Output);
        Assert.Contains("<tx frequency=\"2400000000\" datarate=\"6000000\" />", small.Output);
        Assert.Empty(large.Output);
    }

    public void Dispose() => File.Delete(_plan);
}
