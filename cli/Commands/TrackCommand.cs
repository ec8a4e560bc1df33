using System.CommandLine;
using Mesh.Client;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary><c>mesh track PROBLEM</c>: it reads a scenario and then changes, and prints a plan after each.</summary>
internal sealed class TrackCommand : Command
{
    private readonly Option<double?> _threshold = Numbers.NotNegative(
        "--reroute-threshold", "SHARE", "Change routes that still work only for a gain above this. Default: 0.");

    private readonly Option<bool> _oneByOne = new("--one-by-one")
    {
        Description = "Wait for each change's answer before sending the next, so that none are merged.",
    };

    private readonly ScenarioInput _input;
    private readonly ChangeInput _changes;
    private readonly Output _output;
    private readonly SolveArguments _options;
    private readonly InstallArguments _install;
    private readonly ServerOption _server;

    private TrackCommand(SolveCommand solve)
        : base(solve.Name, solve.Description)
    {
        _changes = new(this);
        Add(_oneByOne);
        Add(_threshold);
        (_output, _options, _install) = (new(this), new(this, solve.DefaultGap), new(this));
        (_input, _server) = (new(this), new(this));
        SetAction((parsed, cancelled) => RunAsync(solve, parsed, cancelled));
    }

    /// <summary><c>mesh track</c>, with a subcommand for each problem that can be solved.</summary>
    public static Command For(IEnumerable<SolveCommand> problems)
    {
        var track = new Command("track", "Follow a changing network, with a new plan after each change.");
        foreach (var problem in problems)
            track.Add(new TrackCommand(problem));
        return track;
    }

    private async Task<int> RunAsync(SolveCommand solve, ParseResult parsed, CancellationToken cancelled)
    {
        var connecting = _server.ConnectAsync(parsed, solve.Worker, Worker.Interference);
        var changes = _changes.Open(parsed, _input.File);
        var imported = _input.Read(parsed);
        using var client = await connecting;
        using var json = _output.OpenJson(parsed);
        using var log = new TrackLog(json, _output.WantsSummary(parsed), imported.Warnings);
        using var session = client.Track(
            solve.Problem, imported.Scenario, _install.AddTo(_options.Read(parsed), parsed),
            parsed.GetValue(_threshold) ?? 0, log, cancelled);

        // Reading blocks for as long as the writer likes, so it gets a thread that the process does not wait for.
        var turns = parsed.GetValue(_oneByOne) ? new SemaphoreSlim(0) : null;
        var sending = Task.Factory.StartNew(
            () => Send(ChangeInput.Read(changes, skipped => log.Write(new() { Refusal = skipped })), session, turns),
            cancelled, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        var status = ExitStatus.Failure;
        await foreach (var next in session.ReadAllAsync())
        {
            log.Write(next);
            turns?.Release();
            status = next switch
            {
                { Update.Plan.Status: PlanStatus.Infeasible } => ExitStatus.Infeasible,
                { Update: not null } => ExitStatus.Answer,
                { Failure: not null } => ExitStatus.Failure,
                _ => status,
            };
        }

        await sending;
        return status;
    }

    /// <param name="turns">If given, each line is read only after an answer.</param>
    private static void Send(IEnumerable<Change> changes, TrackSession session, SemaphoreSlim? turns)
    {
        try
        {
            turns?.Wait();
            foreach (var change in changes)
            {
                session.Send(change);
                turns?.Wait();
            }
        }
        finally
        {
            session.Complete();
        }
    }
}
