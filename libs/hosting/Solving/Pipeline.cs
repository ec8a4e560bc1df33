using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Mesh.Model;
using Mesh.V1;
using Microsoft.Extensions.Logging;
using IMethod = Mesh.Model.IMethod;

namespace Mesh.Hosting;

/// <summary>How a call wants its plans made.</summary>
internal sealed record Job(IMethod Method, EffectiveOptions Options, double RerouteThreshold = 0)
{
    public IReadOnlyList<FlowRoute> Routes { get; init; } = [];

    public Admission Admission { get; init; } = Admission.New;

    public Lane Lane { get; init; } = Lane.Batch;
}

/// <summary>A checked plan, with what the next one may reuse.</summary>
/// <param name="Assumptions">The warnings that came with the reach.</param>
internal sealed record Answer(
    Plan Plan, Network Network, Reach Reach, IReadOnlyList<string> Assumptions, Solution Solution);

/// <summary>The way of every plan, solved or tracked: clock, turn, interference, method, final check.</summary>
internal sealed class Pipeline(
    InterferenceClient interference, SolveGate gate, TimeProvider time, ILogger<Solver> logger)
{
    /// <summary>A first answer. The reach is fetched while the scenario is validated.</summary>
    /// <param name="validate">Runs on the clock, with progress already streaming.</param>
    public Task<Answer> SolveAsync(
        Job job, Scenario? scenario, Func<Network> validate, Func<Progress, Task> report, CancellationToken cancelled)
    {
        return RunAsync(job, ReadAndAnswerAsync, report, cancelled);

        async Task<Answer> ReadAndAnswerAsync(SolveControl control)
        {
            using var wanted = CancellationTokenSource.CreateLinkedTokenSource(control.Cancelled);
            var fetching = interference.ListReachSetsAsync(scenario ?? new(), wanted.Token);
            Network network;
            try
            {
                network = validate();
            }
            catch
            {
                await wanted.CancelAsync();
                await ((Task)fetching).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                throw;
            }

            return await AnswerAsync(job, scenario!, network, fetching, last: null, control);
        }
    }

    /// <param name="last">An answer to the network as it was, to start from.</param>
    public Task<Answer> ReplanAsync(
        Job job, ChangingScenario changed, Answer? last, Func<Progress, Task> report, CancellationToken cancelled)
    {
        return RunAsync(job, ReadAndAnswerAsync, report, cancelled);

        Task<Answer> ReadAndAnswerAsync(SolveControl control)
        {
            var (scenario, network) = changed.Snapshot();
            var fetching = last is not null && SameReach(last.Network, network)
                ? null
                : interference.ListReachSetsAsync(scenario, control.Cancelled);
            return AnswerAsync(job, scenario, network, fetching, last, control);
        }
    }

    private async Task<Answer> RunAsync(
        Job job, Func<SolveControl, Task<Answer>> work, Func<Progress, Task> report, CancellationToken cancelled)
    {
        using var span = SolveTelemetry.Start();
        var clock = new SolveClock(time);
        var answer = await clock.RunAsync(
            job.Options.TimeLimit, waiting => gate.SolveAsync(job.Admission, waiting, work, job.Lane), report,
            cancelled);
        var elapsed = clock.Elapsed;
        answer.Plan.SolveTime = elapsed.ToDuration();
        answer.Plan.QueueTime = clock.Queued?.ToDuration();
        answer.Plan.Warnings.Add(SolveGate.QueueWarnings(clock, job.Options.TimeLimit, answer.Plan.StopReason));
        logger.Solved(job.Method.Name, answer.Plan.Status, elapsed);
        SolveTelemetry.Record(answer.Plan, span);
        return answer;
    }

    /// <summary>Whether the networks differ only in what no reach depends on: flows, and capacities above 0.</summary>
    private static bool SameReach(Network before, Network now) =>
        before.Links.Length == now.Links.Length
        && before.Links.Zip(now.Links).All(pair => Layout(pair.First) == Layout(pair.Second))
        && before.Nodes.SequenceEqual(now.Nodes)
        && before.Interference.AudiblePairs.SequenceEqual(now.Interference.AudiblePairs)
        && before.Interference.MeasuredConflicts.SequenceEqual(now.Interference.MeasuredConflicts);

    private static (int, int, bool, bool) Layout(NetworkLink link) =>
        (link.Source, link.Target, link.Wired, link.Usable);

    private static Task<Solution> ComputeAsync(
        Job job, Network network, Reach reach, Answer? last, SolveControl control)
    {
        var warmStart = last is null ? null : WarmStart.Of(last.Solution, last.Network, network);
        return warmStart is not null && job.RerouteThreshold > 0
            ? new Stability(job.Method.Problem, network, job.RerouteThreshold)
                .ChooseAsync(warmStart, SolveAsync, control)
            : Task.FromResult(Solve(network, control));

        Solution Solve(Network posed, SolveControl own) =>
            job.Method.Solve(posed, reach, job.Options.Settings, own, warmStart);

        Task<Solution> SolveAsync(Network posed, SolveControl own) =>
            SolveClock.OnOwnThread(() => Solve(posed, own), own.Cancelled);
    }

    /// <param name="fetching">Null where the last answer's reach still holds.</param>
    private async Task<Answer> AnswerAsync(
        Job job, Scenario scenario, Network read, Task<ListReachSetsResponse>? fetching, Answer? last,
        SolveControl control)
    {
        var given = new GivenRoutes(read, job.Routes);
        var network = given.Network;
        control.Report(new("interference"));
        var (reach, assumptions) = fetching is not null && await fetching is var fetched
            ? (new Reach(network, fetched.Sets), fetched.Warnings)
            : (last!.Reach, last.Assumptions);

        Solution solution;
        try
        {
            control.Report(new("solving"));
            solution = await ComputeAsync(job, network, reach, last, control);
        }
        catch when (control.Cancelled.IsCancellationRequested)
        {
            logger.Cancelled(job.Method.Name);
            throw;
        }

        var timeUp = control.TimeUp.IsCancellationRequested;
        control.Report(
            new("checking", solution is InfeasibleSolution ? null : solution.Objective, solution.Bound, solution.Gap));
        var plan = PlanWriter.Write(job.Method.Problem, network, solution, job.Options, timeUp, assumptions);
        plan.StopReason = gate.Explain(plan.StopReason);
        plan.Warnings.Add(job.Options.Warnings);
        plan.Options.Routes.Add(given.Held);
        plan.Warnings.Add(given.Warnings(job.Method.Problem));
        var verdict = await interference.VerifyAsync(scenario, plan, control.Cancelled);
        if (!job.Options.Settings.Certificate)
            plan.Certificate = null;
        return verdict.Valid ? new(plan, network, reach, assumptions, solution) : throw Rejection(job.Method, verdict);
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
