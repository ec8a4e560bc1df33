using Mesh.V1;

namespace Mesh.SystemTests;

public sealed class HandoverCommandTests : IDisposable
{
    private readonly string _old = Path.GetTempFileName(), _new = Path.GetTempFileName();

    [Fact]
    public async Task Stages_are_printed_only_toward_a_plan_that_fits_the_scenario()
    {
        var scenario = Scenarios.OneLink();
        await Executable.MeshAsync($"{scenario}", "rates", "-", "--out", _old);
        scenario.Links[0].CapacityMbps = 3;
        await Executable.MeshAsync($"{scenario}", "rates", "-", "--out", _new);

        var json = await Executable.MeshAsync($"{scenario}", "handover", "-", _old, _new, "--json");
        var summary = await Executable.MeshAsync($"{scenario}", "handover", "-", _old, _new);
        var backwards = await Executable.MeshAsync($"{scenario}", "handover", "-", _new, _old);

        Assert.Equal((0, 0, 1), (json.Status, summary.Status, backwards.Status));
        var action = Assert.Single(Assert.Single(Handover.Parser.ParseJson(json.Output).Stages).Rates);
        Assert.Equal("a", action.Node);
        Assert.Equal(3, action.RateMbps, 1e-4);
        Assert.Contains("1. lower rates", summary.Output);
        Assert.Empty(backwards.Output);
    }

    public void Dispose()
    {
        File.Delete(_old);
        File.Delete(_new);
    }
}
