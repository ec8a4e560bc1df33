using System.CommandLine;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Google.Protobuf.WellKnownTypes;
using Mesh.Cli;
using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>Whether each problem ends in time, and in a worker's memory, on each <see cref="WorstShape"/>.</summary>
internal sealed partial class WorstShapes : IMeasurement
{
    private const string ChildCommand = "worst-shapes-child";
    private const double LimitSeconds = 1, AimSeconds = 5, GiveUpSeconds = 20, HungSeconds = 60;
    private const int WarmUpNodes = 30;

    /// <summary>1.5 GiB, as the Kubernetes manifests give a worker.</summary>
    private static readonly Dictionary<string, string> Heap = new() { ["DOTNET_GCHeapHardLimit"] = "0x60000000" };

    public Option<string[]> Shapes { get; } = new Option<string[]>("--shape")
    {
        Description = "In worst-shapes, only this shape; repeat it for more.",
    }.AcceptOnlyFromAmong([.. WorstShape.All.Select(shape => shape.Name)]);

    public Option<Problem[]> Problems { get; } = new("--problem")
    {
        Description = "In worst-shapes, only this problem; repeat it for more.",
    };

    public Option<string> SolveMethod { get; } = new("--method")
    {
        Description = "In worst-shapes, this method in place of the problem's default.",
    };

    public string Name => "worst-shapes";

    public string Method =>
        $"one call with a limit of {LimitSeconds} s, after one on {WarmUpNodes} nodes, in a fresh process that holds " +
        "the client and every service in a heap of 1.5 GiB; it must be answered, or refused by a named limit, " +
        $"within {AimSeconds} s, and is given up after {GiveUpSeconds} s";

    /// <summary>What a child process runs: one problem on one shape.</summary>
    public static Command CreateChildCommand()
    {
        var (shape, problem) = (new Argument<string>("SHAPE"), new Argument<Problem>("PROBLEM"));
        var method = new Argument<string>("METHOD") { DefaultValueFactory = _ => "" };
        var command = new Command(ChildCommand) { shape, problem, method };
        command.Hidden = true;
        command.SetAction(async (parsed, _) =>
        {
            Terminal.Line(await MeasureAsync(
                WorstShape.All.Single(each => each.Name == parsed.GetValue(shape)), parsed.GetValue(problem),
                parsed.GetRequiredValue(method)));

            // A solve that was given up may never end, and its worker would wait for it.
            Environment.Exit(0);
        });
        return command;
    }

    public async IAsyncEnumerable<string> RunAsync(Setup setup)
    {
        var (cells, misses) = (0, 0);
        foreach (var shape in WorstShape.All.Where(shape => IsChosen(Shapes, shape.Name)))
        {
            foreach (var problem in shape.Problems.Where(problem => IsChosen(Problems, problem)))
            {
                var figures = await ChildProcess.RunSelfAsync(
                    [ChildCommand, shape.Name, $"{problem}", setup.Arguments.GetValue(SolveMethod) ?? ""],
                    HungSeconds, Heap) ?? $"MISSED: the process did not end in {HungSeconds} s";
                cells++;
                misses += figures.StartsWith("ok", StringComparison.Ordinal) ? 0 : 1;
                yield return $"{shape.Name}, {$"{problem}".ToLowerInvariant()}: {figures}";
            }
        }

        yield return $"{cells - misses} of {cells} within {AimSeconds} s";

        bool IsChosen<T>(Option<T[]> option, T item) =>
            setup.Arguments.GetValue(option) is not [_, ..] chosen || chosen.Contains(item);
    }

    private static async Task<string> MeasureAsync(WorstShape shape, Problem problem, string method)
    {
        var cluster = new LocalCluster(Worker.All);
        using var client = new MeshClient(cluster.Address);
        var options = new SolveOptions
        {
            Method = method,
            TimeLimit = Duration.FromTimeSpan(TimeSpan.FromSeconds(LimitSeconds)),
            FrameSlots = shape.FrameSlots,
        };
        var small = shape with
        {
            Build = () => ScenarioGenerator.Generate(new() { Shape = Shape.Grid, Nodes = WarmUpNodes, Flows = 2 }),
        };
        await CallAsync(client, problem, small.For(problem), options);

        var scenario = shape.For(problem);
        var clock = Stopwatch.StartNew();
        var (isProper, outcome) = await CallAsync(client, problem, scenario, options);
        var seconds = clock.Elapsed.TotalSeconds;
        using var self = Process.GetCurrentProcess();
        return $"{(isProper && seconds <= AimSeconds ? "ok" : "MISSED")}, {seconds:0.0} s, " +
            $"{self.PeakWorkingSet64 >> 20:N0} MiB, {outcome}";
    }

    /// <returns>Whether the call was answered or refused by a named limit, and how it ended.</returns>
    private static async Task<(bool IsProper, string Outcome)> CallAsync(
        MeshClient client, Problem problem, Scenario scenario, SolveOptions options)
    {
        try
        {
            var plan = await client.SolveAsync(problem, scenario, options)
                .WaitAsync(TimeSpan.FromSeconds(GiveUpSeconds));
            return (true, $"answered with an objective of {plan.Objective:G6}");
        }
        catch (MeshException error) when (error.Reason == "LIMIT_EXCEEDED" && NamedLimit().IsMatch(error.Message))
        {
            return (true, $"refused by {NamedLimit().Match(error.Message)}");
        }
        catch (Exception error) when (error is MeshException or TimeoutException or OutOfMemoryException)
        {
            return (false, error is TimeoutException ? "no answer" : $"failed: {error.Message.Split('\n')[0]}");
        }
    }

    [GeneratedRegex(@"Limits:\w+")]
    private static partial Regex NamedLimit();
}
