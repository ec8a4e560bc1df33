using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Mesh.Model;
using Mesh.V1;
using Microsoft.Extensions.Logging;
using IMethod = Mesh.Model.IMethod;

namespace Mesh.Hosting;

/// <summary>All that happens around a method: validation, interference, the clock, and the final check.</summary>
internal sealed class Solver(
    IEnumerable<IMethod> methods, InterferenceClient interference, Limits limits, ILogger<Solver> logger) : ISolver
{
    private readonly ILookup<Problem, IMethod> _methods = methods.ToLookup(method => method.Problem);

    public async Task SolveAsync(
        Problem problem, SolveRequest request, IServerStreamWriter<SolveEvent> events, CancellationToken cancelled)
    {
        var clock = new SolveClock();
        if (!_methods.Contains(problem))
            throw RpcErrors.Create(StatusCode.Unimplemented, "NO_METHOD", $"This worker has no method for {problem}.");

        var faults = new Faults();
        var options = EffectiveOptions.Read(
            request.Options, [.. _methods[problem].Select(method => (method.Name, method.Features))],
            defaultGap: problem == Problem.Rates ? 1e-7 : 0.01, faults);
        var plan = await clock.RunAsync(
            options.TimeLimit,
            control => PlanAsync(problem, request.Scenario, Validate(request.Scenario, faults), options, control),
            progress => events.WriteAsync(new() { Progress = progress }, cancelled),
            cancelled);
        var elapsed = clock.Elapsed;
        plan.SolveTime = elapsed.ToDuration();
        logger.Solved(plan.Method, plan.Status, elapsed);
        await events.WriteAsync(new() { Plan = plan }, cancelled);
    }

    /// <summary>Throws the scenario's faults together with those already found in the options.</summary>
    private Network Validate(Scenario? scenario, Faults faults)
    {
        Network? network = null;
        try
        {
            network = Network.From(scenario ?? throw new InvalidInputException("scenario", "is required"), limits);
        }
        catch (InvalidInputException invalid) when (!invalid.PastLimit)
        {
            foreach (var fault in invalid.Faults)
                faults.Top.Add(fault.Field, fault.Description);
        }

        faults.ThrowIfAny();
        return network!;
    }

    private async Task<Plan> PlanAsync(
        Problem problem, Scenario scenario, Network network, EffectiveOptions options, SolveControl control)
    {
        var method = _methods[problem].First(method => method.Name == options.Method);
        control.Report(new("interference"));
        var (reach, assumptions) = await interference.ReachAsync(scenario, network, control.Cancelled);

        Solution solution;
        try
        {
            control.Report(new("solving"));
            solution = await SolveClock.OnOwnThread(
                () => method.Solve(network, reach, options.Settings, control), control.Cancelled);
        }
        catch when (control.Cancelled.IsCancellationRequested)
        {
            logger.Cancelled(method.Name);
            throw;
        }

        var timeUp = control.TimeUp.IsCancellationRequested;
        control.Report(solution.Shortfall is null
            ? new("checking", solution.Objective, solution.Bound, solution.Gap)
            : new("checking"));
        var plan = PlanWriter.Write(problem, network, solution, options, timeUp, assumptions);
        var verdict = await interference.VerifyAsync(scenario, plan, control.Cancelled);
        return verdict.Valid ? plan : throw Rejection(method, verdict);
    }

    private RpcException Rejection(IMethod method, VerifyResponse verdict)
    {
        var first = verdict.Violations.FirstOrDefault();
        logger.Rejected(method.Name, verdict.ViolationCount, first?.Kind);
        return RpcErrors.Create(
            StatusCode.Internal, "PLAN_REJECTED",
            $"A fault in Mesh: the plan of method \"{method.Name}\" failed the final check with " +
            $"{Wording.Count(verdict.ViolationCount, "violation")}, and was not sent. {first?.Message}");
    }
}
