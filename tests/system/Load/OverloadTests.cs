using Google.Rpc;
using Grpc.Core;
using Mesh.V1;
using static Mesh.SystemTests.Load.WorkerProcess;

namespace Mesh.SystemTests.Load;

[Collection(nameof(SmallWorkers))]
public sealed class OverloadTests(SmallWorkers workers)
{
    private readonly WorkerProcess _scheduler = workers.Scheduler;

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task At_ten_times_capacity_every_call_gets_a_valid_plan_or_a_refusal_and_health_answers()
    {
        var request = Hard(1);
        var calls = Enumerable.Range(0, 10 * SmallWorkers.Capacity).Select(_ => _scheduler.PlanAsync(request)).ToList();

        Assert.True(await _scheduler.IsServingAsync(""));
        await ((Task)Task.WhenAll(calls)).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

        Assert.Contains(calls, call => call.IsFaulted);
        Assert.Contains(calls, call => !call.IsFaulted);
        foreach (var call in calls)
            await (call.IsFaulted ? AssertOverloadedAsync(call) : workers.AssertValidAsync(request.Scenario, await call));
    }

    [Fact]
    public async Task A_full_worker_refuses_every_kind_of_work_and_lets_the_queue_in_when_a_turn_ends()
    {
        using var running = await StartAsync(Hard(100), step => step.HasObjective);
        using var queued = await StartAsync(Easy(), step => step.Phase == "queued");
        using var track = await TrackAsync();
        using var slots = new SlotService.SlotServiceClient(_scheduler.Channel).Schedule(cancellationToken: Cancelled);
        await slots.RequestStream.WriteAsync(new() { Start = new() { Scenario = Scenarios.OneLink() } }, Cancelled);
        using var set = new IndependentSetService.IndependentSetServiceClient(_scheduler.Channel)
            .Solve(new() { Graph = new() { Weights = { 1 } } }, cancellationToken: Cancelled);
        using var simulation = new ScheduledSimulationService.ScheduledSimulationServiceClient(_scheduler.Channel)
            .Simulate(
                new() { Scenario = Scenarios.OneLink(), Controller = "backpressure", Slots = 10 },
                cancellationToken: Cancelled);

        await AssertOverloadedAsync(_scheduler.PlanAsync(Easy()));
        await AssertOverloadedAsync(FirstAsync(track.ResponseStream, _ => false));
        await AssertOverloadedAsync(FirstAsync(slots.ResponseStream, _ => false));
        await AssertOverloadedAsync(FirstAsync(set.ResponseStream, _ => false));
        await AssertOverloadedAsync(FirstAsync(simulation.ResponseStream, _ => false));
        running.Dispose();
        var plan = (await FirstAsync(queued.ResponseStream, next => next.Plan is not null)).Plan;
        Assert.Equal(PlanStatus.Optimal, plan.Status);
    }

    [Fact]
    public async Task An_idle_track_holds_no_turn_and_its_changes_wait_even_when_the_queue_is_full()
    {
        using var track = await TrackAsync();
        await FirstAsync(track.ResponseStream, next => next.Update is not null);
        using var running = await StartAsync(Hard(100), step => step.HasObjective);
        using var queued = await StartAsync(Easy(), step => step.Phase == "queued");

        await track.RequestStream.WriteAsync(new() { Change = Sessions.Parse("{'linkDown': 'a>b'}") }, Cancelled);
        await FirstAsync(track.ResponseStream, next => next.Progress?.Phase == "queued");
        running.Dispose();

        Assert.Equal(["1"], (await FirstAsync(track.ResponseStream, next => next.Update is not null)).Update.Changes);
    }

    [Fact]
    public async Task Tracked_plans_and_slots_do_not_wait_behind_a_long_solve()
    {
        using var scheduler = await workers.StartSchedulerAsync("--Load:MaxSolves=1", "--Load:MaxQueued=0");
        using var running = scheduler.Solve(Hard(600));
        await FirstAsync(running.ResponseStream, next => next.Progress.HasObjective);
        using var client = new Client.MeshClient(scheduler.Address, new() { MaxRetries = 0 });

        using var track = client.Track(Problem.Plan, Scenarios.OneLink(), cancellationToken: Cancelled);
        await track.UpdateAsync();
        var update = await track.UpdateAsync("{'setCapacity': {'link': 'a>b', 'capacityMbps': 3}}");
        using var slots = await client.OpenSlotsAsync(
            new() { Scenario = Scenarios.OneLink(), TimeBudget = new() { Seconds = 60 } }, Cancelled);

        Assert.Equal((PlanStatus.Optimal, null), (update.Plan.Status, update.Plan.QueueTime));
        Assert.Equal(6, (await slots.ScheduleAsync([1]).WaitAsync(Patience.Limit, Cancelled)).Weight);

        // The refusal is the call's first word, as gRPC's own retry policy needs.
        using var refused = scheduler.Solve(Easy());
        var error = await AssertOverloadedAsync(refused.ResponseStream.MoveNext(Cancelled));
        Assert.Equal("OVERLOADED", error.Trailers.GetValue("mesh-reason"));
    }

    [Fact]
    public async Task A_plan_whose_time_went_in_the_queue_says_so()
    {
        using var running = await StartAsync(Hard(100), step => step.HasObjective);
        using var queued = await StartAsync(Hard(2), step => step is { Phase: "queued", Elapsed.Nanos: > 400_000_000 });

        running.Dispose();

        var plan = (await FirstAsync(queued.ResponseStream, next => next.Plan is not null)).Plan;
        Assert.InRange(plan.QueueTime.ToTimeSpan(), TimeSpan.FromSeconds(0.4), plan.SolveTime.ToTimeSpan());
        Assert.Contains(plan.Warnings, warning => warning.Contains("for its turn"));
    }

    [Fact]
    public async Task A_simulation_ends_at_its_time_limit()
    {
        var request = new SimulateRequest
        {
            Scenario = Scenarios.Grid(8),
            Controller = "backpressure",
            Slots = 100_000_000,
            TimeLimit = new() { Nanos = 300_000_000 },
        };
        using var simulation = new ScheduledSimulationService.ScheduledSimulationServiceClient(_scheduler.Channel)
            .Simulate(request, cancellationToken: Cancelled);

        Assert.Equal(
            (StatusCode.DeadlineExceeded, "TIME_LIMIT"),
            await Mocks.FailureAsync(FirstAsync(simulation.ResponseStream, _ => false)));
    }

    [Fact]
    public async Task A_client_that_never_reads_holds_no_turn()
    {
        // Both answers are far larger than what HTTP/2 lets a server send unread.
        var star = new Scenario { Radio = new() { CapacityMbps = 1 }, Nodes = { new Node { Id = "hub" } } };
        star.Nodes.Add(Enumerable.Range(0, 2000).Select(node => new Node { Id = $"{node}" }));
        star.Links.Add(star.Nodes.Skip(1).Select(node => new Link { Source = node.Id, Target = "hub" }));
        var wordy = Easy();
        wordy.Scenario.Flows[0].Id = new('f', 2 << 20);
        using var conflicts = new InterferenceService.InterferenceServiceClient(workers.Interference.Channel)
            .ListConflicts(new() { Scenario = star }, cancellationToken: Cancelled);
        await conflicts.ResponseHeadersAsync;
        using var unread = _scheduler.Solve(wordy);
        await unread.ResponseHeadersAsync;

        Assert.Equal(PlanStatus.Optimal, (await _scheduler.PlanAsync(Easy())).Status);
    }

    [Fact]
    public async Task A_request_that_does_not_fit_beside_the_open_ones_is_refused()
    {
        using var track = await TrackAsync();
        await FirstAsync(track.ResponseStream, next => next.Update is not null);
        var large = Easy();
        large.Scenario.Nodes[0].Name = new('n', SmallWorkers.MaxRequestBytes);

        var error = await AssertOverloadedAsync(_scheduler.PlanAsync(large));

        Assert.Contains("Load:MaxRequestBytes", error.Status.Detail, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_time_limit_past_the_cap_is_cut_with_a_warning()
    {
        var request = Easy();
        request.Options = new() { TimeLimit = new() { Seconds = 101 } };

        var plan = await _scheduler.PlanAsync(request);

        Assert.Equal(100, plan.Options.TimeLimit.Seconds);
        Assert.Contains("Limits:MaxTimeLimitSeconds", Assert.Single(plan.Warnings), StringComparison.Ordinal);
    }

    private static async Task<RpcException> AssertOverloadedAsync(Task call)
    {
        var error = await Assert.ThrowsAsync<RpcException>(() => call);
        Assert.Equal(StatusCode.ResourceExhausted, error.StatusCode);
        var details = error.GetRpcStatus()!;
        Assert.Equal("OVERLOADED", details.GetDetail<ErrorInfo>().Reason);
        Assert.InRange(details.GetDetail<RetryInfo>().RetryDelay.ToTimeSpan().TotalSeconds, 0.1, 5);
        return error;
    }

    private async Task<AsyncServerStreamingCall<SolveEvent>> StartAsync(SolveRequest request, Predicate<Progress> until)
    {
        var call = _scheduler.Solve(request);
        await FirstAsync(call.ResponseStream, next => next.Progress is { } step && until(step));
        return call;
    }

    private async Task<AsyncDuplexStreamingCall<TrackRequest, TrackEvent>> TrackAsync()
    {
        var call = new PlanService.PlanServiceClient(_scheduler.Channel).Track(cancellationToken: Cancelled);
        await call.RequestStream.WriteAsync(new() { Start = new() { Scenario = Scenarios.OneLink() } }, Cancelled);
        return call;
    }
}
