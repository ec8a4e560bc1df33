using System.CommandLine;
using System.Diagnostics;
using Google.Protobuf.WellKnownTypes;
using Mesh.Cli;
using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>
/// How time and memory grow with the network. A process's peak never falls, so each figure has its own.
/// </summary>
internal sealed class Growth : IMeasurement
{
    private const string ChildCommand = "growth-child";
    private const double DefaultGap = 0.03, LimitSeconds = 60, RepeatSeconds = 3, HungSeconds = 300;
    private const int MaxRuns = 5, WarmUpNodes = 100;

    private static readonly int[] Sizes = [100, 1000, 10_000];
    private static readonly string[] Works = ["conflicts", "rates", "routes", "plan"];

    public string Name => "growth";

    public string Method =>
        $"a warm call on generated backhaul with a limit of {LimitSeconds} s (median of up to {MaxRuns} that start " +
        $"within {RepeatSeconds} s), and the peak memory of a fresh process that holds the client and every service";

    /// <summary>What a child process runs: one work at one size.</summary>
    public static Command CreateChildCommand()
    {
        var (work, nodes, gap) =
            (new Argument<string>("WORK"), new Argument<int>("NODES"), new Argument<double>("GAP"));
        var command = new Command(ChildCommand) { work.AcceptOnlyFromAmong(Works), nodes, gap };
        command.Hidden = true;
        command.SetAction(async (parsed, _) => Terminal.Line(
            await MeasureAsync(parsed.GetRequiredValue(work), parsed.GetValue(nodes), parsed.GetValue(gap))));
        return command;
    }

    public async IAsyncEnumerable<string> RunAsync(Setup setup)
    {
        foreach (var work in Works)
        {
            foreach (var nodes in setup.Sizes is [] ? Sizes : setup.Sizes)
            {
                var figures = await ChildProcess.RunSelfAsync(
                    [ChildCommand, work, $"{nodes}", $"{setup.Gap ?? DefaultGap}"], HungSeconds);
                yield return $"{work}, {nodes:N0} nodes: {figures ?? $"no answer in {HungSeconds} s"}";
            }
        }
    }

    private static async Task<string> MeasureAsync(string work, int nodes, double gap)
    {
        await using var cluster = new LocalCluster(Worker.All, overrides: Setup.ForgetReach);
        using var client = new MeshClient(cluster.Address);
        var small = Backhaul(WarmUpNodes);
        await Sample.WarmAsync(() => CallAsync(client, work, small, gap));

        var (scenario, times, answer) = (Backhaul(nodes), new Sample(), "");
        var clock = Stopwatch.StartNew();
        try
        {
            for (var run = 0; run < MaxRuns && clock.Elapsed.TotalSeconds < RepeatSeconds; run++)
                answer = await times.TimeAsync(() => CallAsync(client, work, scenario, gap));
        }
        catch (MeshException error)
        {
            return $"failed after {clock.Elapsed.TotalSeconds:0.0} s: {error.Message}";
        }

        using var self = Process.GetCurrentProcess();
        return $"{times.Median:N1} ms, {self.PeakWorkingSet64 >> 20:N0} MiB, {answer}";
    }

    private static Scenario Backhaul(int nodes) =>
        ScenarioGenerator.Generate(new() { Shape = Shape.Backhaul, Nodes = nodes });

    private static async Task<string> CallAsync(MeshClient client, string work, Scenario scenario, double gap)
    {
        if (work == "conflicts")
        {
            var pairs = 0L;
            await foreach (var batch in client.ListConflictsAsync(scenario))
                pairs += batch.Conflicts.Count;
            return $"{pairs:N0} pairs";
        }

        var problem = System.Enum.Parse<Problem>(work, ignoreCase: true);
        var options = new SolveOptions { TimeLimit = Duration.FromTimeSpan(TimeSpan.FromSeconds(LimitSeconds)) };
        if (problem == Problem.Plan)
            options.Gap = gap;
        var plan = await client.SolveAsync(problem, scenario, options);
        return (plan.HasGap ? $"gap {100 * plan.Gap:G3}%" : "no bound") +
            (plan.StopReason == StopReason.TimeLimit ? ", at the time limit" : "");
    }
}
