using Mesh.V1;

namespace Mesh.SystemTests;

public sealed class SimulateCommandTests : IDisposable
{
    private readonly string _file = Path.GetTempFileName();
    private readonly Scenario _scenario = Scenarios.OneLink();

    [Fact]
    public async Task Without_a_plan_replay_solves_one_and_follows_the_setup()
    {
        await File.WriteAllTextAsync(
            _file, """{ "traffic": [{ "flow": "f", "rateMbps": 0.5 }] }""", TestContext.Current.CancellationToken);

        var run = await Executable.MeshAsync(
            $"{_scenario}", "simulate", "-", "--slots", "1000", "--setup", _file, "--json");

        var result = SimulationResult.Parser.ParseJson(run.Output);
        Assert.Equal(0.5, result.Flows[0].RateMbps, 1e-9);
        Assert.Equal(_scenario.Links[0].CapacityMbps, result.Flows[0].PromisedMbps, 0.1);
        Assert.Equal(Enumerable.Range(1, 100).Select(point => 10 * point), result.Series.Select(point => point.Slot));
    }

    [Fact]
    public async Task An_aloha_answer_is_replayed_with_its_promise_beside_it()
    {
        await Executable.MeshAsync($"{_scenario}", "aloha", "-", "--out", _file);

        var run = await Executable.MeshAsync($"{_scenario}", "simulate", "-", "--plan", _file);

        Assert.Equal(0, run.Status);
        Assert.Contains("promised", run.Output);
    }

    public void Dispose() => File.Delete(_file);
}
