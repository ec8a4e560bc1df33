using System.CommandLine;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>The command of one problem: it reads a scenario and prints a plan.</summary>
internal sealed class SolveCommand : Command
{
    private readonly ScenarioInput _input;
    private readonly Output _output;
    private readonly SolveArguments _options;
    private readonly InstallArguments _install;
    private readonly ServerOption _server;
    private readonly ReportOption _report;

    public SolveCommand(Problem problem, Worker worker, string description, double defaultGap = 0.01)
        : base($"{problem}".ToLowerInvariant(), description)
    {
        (Problem, Worker, DefaultGap) = (problem, worker, defaultGap);
        (_output, _options, _install) = (new(this), new(this, defaultGap), new(this));
        (_report, _input, _server) = (new(this), new(this), new(this));
        SetAction(RunAsync);
    }

    public Problem Problem { get; }

    public Worker Worker { get; }

    public double DefaultGap { get; }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        var connecting = _server.ConnectAsync(parsed, Worker, Worker.Interference);
        var imported = _input.Read(parsed);
        using var client = await connecting;
        var options = _install.AddTo(_options.Read(parsed), parsed);
        Plan plan;
        List<Progress> history = [];
        using (var line = new ProgressLine())
        {
            var progress = new ProgressHistory(line, history);
            plan = await client.SolveAsync(Problem, imported.Scenario, options, progress, cancelled);
        }

        string[] warnings = [.. imported.Warnings.Union(plan.Warnings)
            .Where(warning => plan.Problem != Problem.Wifi || warning != ImportResult.HopModelWarning)];
        plan.Warnings.Clear();
        plan.Warnings.Add(warnings);
        _output.WriteJson(parsed, plan);
        if (_output.WantsSummary(parsed))
            new PlanSummary(imported.Scenario, plan, imported.IsWifiMesh).Write();
        // The summary lists them too, and one screen should not show them twice.
        if (!_output.WantsSummary(parsed) || Console.IsOutputRedirected != Console.IsErrorRedirected)
            Terminal.Warn(warnings);
        await _report.WriteAsync(parsed, client, imported.Scenario, plan, history, cancelled);
        return plan.Status == PlanStatus.Infeasible ? ExitStatus.Infeasible : ExitStatus.Answer;
    }
}
