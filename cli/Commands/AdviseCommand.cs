using System.CommandLine;
using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary><c>mesh advise QUESTION</c>: it reads a scenario, and ranks changes to it.</summary>
internal sealed class AdviseCommand : Command
{
    private readonly Option<string> _problem = new("--problem")
    {
        Description = "The problem whose plans are compared: plan, wifi or rates. Default: plan.",
        HelpName = "NAME",
    };

    private readonly Dictionary<string, SolveCommand> _problems;
    private readonly QuestionArguments _question;
    private readonly ScenarioInput _input;
    private readonly Output _output;
    private readonly SolveArguments _options;
    private readonly InstallArguments _install;
    private readonly ServerOption _server;
    private readonly ReportOption _report;

    private AdviseCommand(Question question, IEnumerable<SolveCommand> problems, string description)
        : base($"{question}".ToLowerInvariant(), description)
    {
        _problems = problems.ToDictionary(solve => solve.Name);
        _problem.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: var name }] && !_problems.ContainsKey(name))
                result.AddError($"--problem: must be one of {string.Join(", ", _problems.Keys)}, not \"{name}\"");
        });
        Add(_problem);
        _question = new(this, question);
        (_output, _options, _install) = (new(this), new(this, "the problem's own"), new(this));
        (_report, _input, _server) = (new(this, "the findings"), new(this), new(this));
        SetAction(RunAsync);
    }

    /// <summary><c>mesh advise</c>, with a subcommand for each question.</summary>
    public static Command For(IEnumerable<SolveCommand> problems)
    {
        List<SolveCommand> advised =
            [.. problems.Where(solve => solve.Problem is Problem.Plan or Problem.Wifi or Problem.Rates)];
        return new("advise", "Find where to spend the next money, and what hurts most when it fails.")
        {
            new AdviseCommand(Question.Gateway, advised, "Find where one more uplink gains most."),
            new AdviseCommand(Question.Upgrade, advised, "Find which faster link, cable, radio or link gains most."),
            new AdviseCommand(Question.Failure, advised, "Find which node or link hurts most when it fails."),
        };
    }

    /// <summary>They were asked for only to be drawn.</summary>
    private static Advice WithoutDetails(Advice advice)
    {
        var plain = new Advice(advice) { Baseline = null };
        Finding?[] findings =
            [.. plain.Findings, .. plain.BestSet?.Steps ?? [], plain.Remedy?.Failure, plain.GreatestLoss];
        foreach (var finding in findings)
            finding?.ClearDetails();
        return plain;
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        var solve = _problems[parsed.GetValue(_problem) ?? "plan"];
        var connecting = _server.ConnectAsync(parsed, solve.Worker, Worker.Interference);
        var request = _question.Read(parsed, _input);
        var imported = _input.Read(parsed);
        using var client = await connecting;
        request.Scenario = imported.Scenario;
        request.Options = _install.AddTo(_options.Read(parsed), parsed);
        request.Details = _report.IsWanted(parsed);

        var names = new FindingNames(imported.Scenario);
        Advice advice;
        try
        {
            using var bar = new AdviceProgress(names);
            advice = await client.AdviseAsync(solve.Problem, request, bar, bar, cancelled);
        }
        catch (MeshException refusal) when (refusal.Faults.Count > 0)
        {
            Terminal.Faults([.. refusal.Faults.Select(_question.Blame)], refusal.FaultCount);
            return ExitStatus.BadInput;
        }

        string[] warnings = [.. imported.Warnings.Union(advice.Warnings)
            .Where(warning => solve.Problem != Problem.Wifi || warning != ImportResult.HopModelWarning)];
        advice.Warnings.Clear();
        advice.Warnings.Add(warnings);
        _output.WriteJson(parsed, WithoutDetails(advice));
        if (_output.WantsSummary(parsed))
            new AdviceSummary(advice, names, imported.IsWifiMesh).Write();
        // The summary lists them too, and one screen should not show them twice.
        if (!_output.WantsSummary(parsed) || Console.IsOutputRedirected != Console.IsErrorRedirected)
            Terminal.Warn(warnings);

        // Interim advice, which stands in for a lost call's answer, has no baseline.
        var lacksPlan = request.Details && advice.Baseline is null;
        if (lacksPlan)
            Terminal.Error(["--report: not written, since the advice came without the plan to draw it on"]);
        else
            await _report.WriteAsync(parsed, client, imported.Scenario, advice, cancelled);
        return advice.Infeasibility is not null ? ExitStatus.Infeasible
            : lacksPlan ? ExitStatus.Failure
            : ExitStatus.Answer;
    }
}
