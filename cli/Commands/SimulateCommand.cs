using System.CommandLine;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

internal sealed class SimulateCommand : Command
{
    private const int DefaultSlots = 40_000;

    private readonly Option<string> _controller = new("--controller")
    {
        Description = "replay, mcrfs, backpressure or aloha-online. Default: replay.",
        HelpName = "NAME",
    };

    private readonly Option<string> _plan = new("--plan")
    {
        Description = "The answer of plan, aloha or multipath to replay. Default: solve plan first.",
        HelpName = "PLAN",
    };

    private readonly Option<string> _setup = new("--setup")
    {
        Description = "Traffic, failures and other fields of the request, as JSON. Options override it.",
        HelpName = "FILE",
    };

    private readonly Option<bool> _unsaturated = new("--unsaturated")
    {
        Description = "In a replay under random access, a node with nothing to send stays silent.",
    };

    private readonly Option<int?> _slots = Numbers.Whole("--slots", "How many slots to run. Default: 40000.", 1);
    private readonly Option<int?> _warmup = Numbers.Whole("--warmup", "Slots not measured. Default: a fifth.", 0);
    private readonly Option<int?> _seed = Numbers.Seed();
    private readonly ScenarioInput _input;
    private readonly Output _output;
    private readonly ServerOption _server;

    public SimulateCommand()
        : base("simulate", "Send packets through the network, slot by slot.")
    {
        foreach (var option in new Option[] { _controller, _slots, _plan, _setup, _warmup, _seed, _unsaturated })
            Add(option);
        (_output, _input, _server) = (new(this), new(this), new(this));
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        var request = ReadRequest(parsed);
        var connecting = _server.ConnectAsync(parsed, Worker.Scheduler, Worker.SolverDual, Worker.Interference);
        var imported = _input.Read(parsed);
        request.Scenario = imported.Scenario;
        using var client = await connecting;
        SimulationResult result;
        using (var progress = new ProgressLine())
        {
            if (request is { Controller: "replay", Plan: null })
            {
                request.Plan = await client.PlanAsync(request.Scenario, progress, cancelled);
                if (request.Plan.Status == PlanStatus.Infeasible)
                {
                    progress.Clear();
                    Terminal.Error(["No plan meets the minimum rates, so there is none to replay; see mesh plan."]);
                    return ExitStatus.Infeasible;
                }
            }

            result = await client.SimulateAsync(request, progress, cancellationToken: cancelled);
        }

        result.Warnings.Add([.. imported.Warnings.Except(result.Warnings)]);
        _output.WriteJson(parsed, result);
        if (_output.WantsSummary(parsed))
            SimulationSummary.Write(result);
        Terminal.Warn(result.Warnings);
        return ExitStatus.Answer;
    }

    private SimulateRequest ReadRequest(ParseResult parsed)
    {
        var (setup, plan) = (parsed.GetValue(_setup), parsed.GetValue(_plan));
        if (new[] { _input.File.Path(parsed), setup, plan }.Count(path => path == "-") > 1)
            throw new InvalidInputException("-", "only one of the files can be standard input");

        var request = setup is null ? new() : MessageJson.Parse<SimulateRequest>(InputFile.Read(setup, _setup.Name));
        if (request.Scenario is not null)
            throw new InvalidInputException(_setup.Name, "must not hold a scenario: that comes from FILE");
        if (plan is not null)
            request.Plan = MessageJson.Parse<Plan>(InputFile.Read(plan, _plan.Name));
        request.Controller = parsed.GetValue(_controller) ?? (request.Controller is "" ? "replay" : request.Controller);
        request.Slots = parsed.GetValue(_slots) ?? (request.Slots == 0 ? DefaultSlots : request.Slots);
        request.Seed = parsed.GetValue(_seed) ?? request.Seed;
        if (parsed.GetValue(_warmup) is { } warmup)
            request.WarmupSlots = warmup;
        if (parsed.GetValue(_unsaturated))
            request.SaturatedRelays = false;
        return request;
    }
}
