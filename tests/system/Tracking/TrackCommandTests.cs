using Mesh.V1;

namespace Mesh.SystemTests;

public sealed class TrackCommandTests : IDisposable
{
    private const string Changes = """
        {"setCapacity": {"link": "a>b", "capacityMbps": 4}}
        {"linkDwon": "a>b"}

        {"id": "storm", "linkDown": "b>c"}
        {"linkDown": "a>b"}
        """;

    private readonly string _file = Path.GetTempFileName();

    [Fact]
    public async Task Each_line_gets_a_line_of_json_and_bad_ones_do_not_end_the_run()
    {
        File.WriteAllText(_file, $"{Scenarios.OneLink()}");

        var run = await Executable.MeshAsync(
            Changes, "track", "plan", _file, "--json", "--one-by-one", "--max-utilization", "0.5");

        var events = run.Output.TrimEnd().Split('\n').Select(TrackEvent.Parser.ParseJson).ToList();
        Assert.Equal(0, run.Status);
        Assert.Equal([null, null, "2", "storm", null], events.Select(next => next.Refusal?.Change));
        Assert.Equal(
            [("", 3), ("1", 2), ("5", 0)],
            events.Select(next => next.Update).OfType<PlanUpdate>()
                .Select(update => (string.Concat(update.Changes), Math.Round(update.Plan.Flows[0].RateMbps, 1))));
        Assert.Matches(@"linkDwon: unknown field.*\(line 2\)", run.Errors);
    }

    [Fact]
    public async Task A_run_that_ends_infeasible_says_so_and_exits_3()
    {
        var scenario = Scenarios.OneLink();
        scenario.Flows[0].MinRateMbps = 5;
        File.WriteAllText(_file, Changes.Split('\n')[0]);

        var run = await Executable.MeshAsync($"{scenario}", "track", "plan", "-", "--changes", _file);

        Assert.Equal(3, run.Status);
        Assert.Matches(@"^start: optimal.*\nchange 1: infeasible.*""f"".*\n$", run.Output);
    }

    public void Dispose() => File.Delete(_file);
}
