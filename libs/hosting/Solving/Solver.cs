using Grpc.Core;
using Mesh.Hosting.Mirroring;
using Mesh.Model;
using Mesh.V1;
using Microsoft.Extensions.Logging;

namespace Mesh.Hosting;

/// <summary>Validates a request, chooses its method, and streams what the <see cref="Pipeline"/> makes of it.</summary>
internal sealed class Solver(
    Jobs jobs, Pipeline pipeline, InterferenceClient interference, SolveGate gate, Shutdown shutdown, Limits limits,
    TrackSettings tracking, ILogger<Solver> logger) : ISolver
{
    private const double GreatestDefaultTolerance = 0.1;

    public async Task SolveAsync(
        Problem problem, SolveRequest request, IServerStreamWriter<SolveEvent> events, CancellationToken cancelled)
    {
        var faults = new Faults();
        var job = jobs.Choose(problem, request.Options, faults);
        var answer = await pipeline.SolveAsync(
            job, request.Scenario, () => jobs.Validate(request.Scenario, job, faults),
            progress => events.WriteAsync(new() { Progress = progress }, cancelled), cancelled);
        var parts = request.PlanInParts ? MessageParts.Of(answer.Plan) : [answer.Plan];
        foreach (var part in parts[..^1])
            await events.WriteAsync(new() { PlanPart = part }, cancelled);
        await events.WriteAsync(new() { Plan = parts[^1] }, cancelled);
    }

    public async Task TrackAsync(
        Problem problem, IAsyncStreamReader<TrackRequest> requests, IServerStreamWriter<TrackEvent> events,
        CancellationToken cancelled)
    {
        // A shutdown ends the reading only, so that a solve under way still sends its plan.
        using var reading = CancellationTokenSource.CreateLinkedTokenSource(cancelled, shutdown.Begun);
        if (!await requests.MoveNext(reading.Token) || requests.Current.Start is not { } start)
            throw new InvalidInputException("start", "is required, as the first message");

        var (faults, writer) = (new Faults(), new TrackWriter(events, start, cancelled));
        using var mirror = new MirrorClient(interference);
        var job = jobs.Choose(problem, start.Options, faults) with
        {
            Interference = mirror,
            Lane = Lane.Tracking,
            RerouteThreshold = faults.Top.NotNegative("rerouteThreshold", start.RerouteThreshold),
            HoldThreshold = faults.Top.NotNegative("holdThreshold", start.HoldThreshold),
            WantsHandover = start.Handover,
        };
        var tolerance = start.HasCapacityTolerance
            ? start.CapacityTolerance
            : Math.Min(start.HoldThreshold, GreatestDefaultTolerance);
        if (start is { HasCapacityTolerance: true, CapacityTolerance: not (>= 0 and < 1) })
            faults.Top.Add("capacityTolerance", $"must be 0 or more and below 1, not {tolerance}");
        if (start is { Handover: true, Resume.Plan.Problem: var resumed } && resumed != problem)
            faults.Top.Add("resume.plan.problem", $"must be {problem}, as a handover starts from that plan");
        await using var inbox = new Inbox(requests, reading.Token);
        var continuing = job with { Admission = Admission.Continuing };
        if (start.Resume is { } resume)
        {
            var (restored, network) = await gate.ComputeAsync(Admission.New, Lane.Tracking, Restore, reading.Token);
            await FollowAsync(restored, new(resume.Plan, network, Math.Max(1, resume.PlanNumber)), first: null);
            return;
        }

        var answer = await pipeline.SolveAsync(
            job, start.Scenario, () => jobs.Validate(start.Scenario, job, faults),
            progress => writer.SendAsync(new() { Progress = progress }), cancelled);
        await writer.SendAsync(new() { Plan = answer.Plan, PlanNumber = 1, Origin = PlanOrigin.Solved }, last: null);
        await FollowAsync(Changing(answer.Network), new(answer.Plan, answer.Network, 1), answer);

        ChangingScenario Changing(Network network) => new(start.Scenario, network, limits, tolerance);

        (ChangingScenario, Network) Restore()
        {
            var scenario = Resumption.Restore(start, Changing(jobs.Validate(start.Scenario, job, faults)));
            return (scenario, scenario.Snapshot().Network);
        }

        Task FollowAsync(ChangingScenario scenario, SentPlan sent, Answer? first) =>
            new Tracker(pipeline, continuing, scenario, sent, first, writer, logger, cancelled)
                .FollowAsync(inbox, tracking.Heartbeat);
    }
}
