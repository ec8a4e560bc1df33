using System.CommandLine;
using Google.Protobuf;
using Google.Protobuf.Collections;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

internal sealed class SimulateCommand : Command
{
    private const int DefaultSlots = 40_000;

    private readonly Option<string> _controller = new("--controller")
    {
        Description = "replay, wifi, mcrfs, backpressure or aloha-online. Default: replay.",
        HelpName = "NAME",
    };

    private readonly Option<string> _plan = new("--plan")
    {
        Description = "The plan to play. Default: solve plan first, or wifi for that controller.",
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

    private readonly Option<double?> _timeLimit =
        Numbers.Positive("--time-limit", "SECONDS", "Give the run up after this long. Default: the server's cap.");

    private readonly WifiSimulationArguments _wifi;
    private readonly ScenarioInput _input;
    private readonly Output _output;
    private readonly ServerOption _server;

    public SimulateCommand()
        : base("simulate", "Send packets through the network, slot by slot or over 802.11.")
    {
        Option[] options = [_controller, _slots, _plan, _setup, _warmup, _seed, _timeLimit, _unsaturated];
        foreach (var option in options)
            Add(option);
        (_wifi, _output, _input, _server) = (new(this), new(this), new(this), new(this));
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        var request = ReadRequest(parsed);
        var isWifi = request is { Controller: "wifi" } or { Controller: "replay", Plan.Problem: Problem.Wifi };
        Option[] foreign = isWifi ? [_slots, _warmup, _setup, _unsaturated] : _wifi.Options;
        if (foreign.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } given)
        {
            throw new InvalidInputException(
                given.Name, isWifi ? "has no meaning over 802.11" : "needs --controller wifi");
        }

        var connecting = _server.ConnectAsync(parsed, Worker.Scheduler, Worker.SolverDual, Worker.Interference);
        var imported = _input.Read(parsed);
        request.Scenario = imported.Scenario;
        using var client = await connecting;
        using var progress = new ProgressLine();
        if (request is { Controller: "replay" or "wifi", Plan: null })
        {
            request.Plan = await client.SolveAsync(
                isWifi ? Problem.Wifi : Problem.Plan, request.Scenario, null, progress, cancelled);
            if (request.Plan.Status == PlanStatus.Infeasible)
            {
                progress.Clear();
                Terminal.Error(["No plan meets the minimum rates, so there is none to replay; see mesh plan."]);
                return ExitStatus.Infeasible;
            }
        }

        if (isWifi)
        {
            var result = await client.SimulateWifiAsync(_wifi.Read(parsed, request), progress, cancelled);
            Write(result, result.Warnings, () => SimulationSummary.Write(result));
        }
        else
        {
            var result = await client.SimulateAsync(request, progress, cancellationToken: cancelled);
            Write(result, result.Warnings, () => SimulationSummary.Write(result));
        }

        return ExitStatus.Answer;

        void Write(IMessage result, RepeatedField<string> warnings, Action summarise)
        {
            progress.Clear();
            warnings.Add([.. imported.Warnings.Except(warnings)]);
            _output.WriteJson(parsed, result);
            if (_output.WantsSummary(parsed))
                summarise();
            Terminal.Warn(warnings);
        }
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
        if (parsed.GetValue(_timeLimit) is { } seconds)
            request.TimeLimit = SolveArguments.ToDuration(seconds);
        if (parsed.GetValue(_unsaturated))
            request.SaturatedRelays = false;
        return request;
    }
}
