using System.CommandLine;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

internal sealed class VerifyCommand : Command
{
    private const int ViolationsShown = 20;

    private readonly ScenarioInput _scenario;
    private readonly InputFile _plan;
    private readonly Output _output;
    private readonly ServerOption _server;

    public VerifyCommand()
        : base("verify", "Check a plan against its scenario.")
    {
        (_output, _scenario) = (new(this), new(this, "SCENARIO"));
        (_plan, _server) = (new(this, "PLAN", "A plan, as JSON"), new(this));
        SetAction(RunAsync);
    }

    private static void Summarise(VerifyResponse verdict)
    {
        if (verdict.Valid)
        {
            Terminal.Line(verdict.HasObjective ? $"Valid: the objective is {verdict.Objective:g9}." : "Valid.");
            return;
        }

        Terminal.Line($"Not valid: {Wording.Count(verdict.ViolationCount, "violation")}.");
        foreach (var violation in verdict.Violations.Take(ViolationsShown))
            Terminal.Line($"- {violation.Message}");
        if (verdict.ViolationCount > ViolationsShown)
            Terminal.Line($"… and {verdict.ViolationCount - ViolationsShown:N0} more; see --json.");
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        if (_scenario.File.IsStandardInput(parsed) && _plan.IsStandardInput(parsed))
            throw new InvalidInputException("PLAN", "only one of the two files can be standard input");
        var connecting = _server.ConnectAsync(parsed, Worker.Interference);
        var imported = _scenario.Read(parsed);
        var plan = MessageJson.Parse<Plan>(_plan.Read(parsed));
        using var client = await connecting;
        var verdict = await client.VerifyAsync(imported.Scenario, plan, cancelled);

        Terminal.Warn(imported.Warnings.Union(verdict.Warnings));
        _output.WriteJson(parsed, verdict);
        if (_output.WantsSummary(parsed))
            Summarise(verdict);
        return verdict.Valid ? ExitStatus.Answer : ExitStatus.Failure;
    }
}
