using System.CommandLine;
using Mesh.Client;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary><c>mesh track PROBLEM</c>: it reads a scenario and then changes, and prints a plan after each.</summary>
internal sealed class TrackCommand : Command
{
    private readonly Option<bool> _oneByOne = new("--one-by-one")
    {
        Description = "Wait for each change's answer before sending the next, so that none are merged.",
    };

    private readonly ScenarioInput _input;
    private readonly ChangeInput _changes;
    private readonly TrackArguments _tracking;
    private readonly WatchArguments _watch;
    private readonly Output _output;
    private readonly SolveArguments _options;
    private readonly InstallArguments _install;
    private readonly ServerOption _server;

    private TrackCommand(SolveCommand solve)
        : base(solve.Name, solve.Description)
    {
        _changes = new(this);
        Add(_oneByOne);
        (_tracking, _watch) = (new(this), new(this));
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
        var exports = _watch.ReadExports(parsed);
        var watch = _watch.IsWanted(parsed) ? Watch(parsed) : null;
        var connecting = _server.ConnectAsync(parsed, solve.Worker, Worker.Interference);
        var changes = watch is null ? _changes.Open(parsed, _input.File) : Stream.Null;
        var imported = _input.Read(parsed);
        using var client = await connecting;
        using var json = _output.OpenJson(parsed);
        using var log = new TrackLog(json, _output.WantsSummary(parsed)) { Assumptions = imported.Warnings };
        var start = _tracking.Read(parsed, imported.Scenario, _install.AddTo(_options.Read(parsed), parsed));
        using var session = client.StartTracking(solve.Problem, start, log, cancelled);
        if (watch is not null)
            return await new Follower(client, session, watch, exports, log).RunAsync(imported, cancelled);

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

    private TopologyWatch Watch(ParseResult parsed) =>
        _changes.IsGiven(parsed) ? throw new InvalidInputException("--changes", "cannot be used with --watch")
        : _input.Paths(parsed).Contains("-") ? throw new InvalidInputException("--watch", "needs files, not a pipe")
        : new(_input.Paths(parsed), previous => _input.Read(parsed, previous));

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
