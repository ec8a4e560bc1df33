using Google.Rpc;
using Grpc.Core;
using Mesh.V1;
using static Mesh.SystemTests.Load.WorkerProcess;

namespace Mesh.SystemTests.Load;

[Collection(nameof(SmallWorkers))]
public sealed class FaultTests(SmallWorkers workers)
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Sigterm_turns_readiness_off_ends_streams_and_returns_the_best_plan_so_far()
    {
        using var scheduler = await workers.StartSchedulerAsync("--Shutdown:GraceSeconds=10");
        using var track = new PlanService.PlanServiceClient(scheduler.Channel).Track(cancellationToken: Cancelled);
        await track.RequestStream.WriteAsync(new() { Start = new() { Scenario = Scenarios.OneLink() } }, Cancelled);
        await FirstAsync(track.ResponseStream, next => next.Update is not null);
        using var slots = new SlotService.SlotServiceClient(scheduler.Channel).Schedule(cancellationToken: Cancelled);
        await slots.RequestStream.WriteAsync(new() { Start = new() { Scenario = Scenarios.OneLink() } }, Cancelled);
        await FirstAsync(slots.ResponseStream, next => next.Ready is not null);
        var request = Hard(600);
        using var solve = scheduler.Solve(request);
        await FirstAsync(solve.ResponseStream, next => next.Progress.HasObjective);
        Assert.True(await scheduler.IsServingAsync("readiness"));

        var exit = scheduler.Process.SigtermAsync();

        await AssertUnavailableAsync("SHUTTING_DOWN", FirstAsync(track.ResponseStream, _ => false));
        await AssertUnavailableAsync("SHUTTING_DOWN", FirstAsync(slots.ResponseStream, _ => false));
        using var late = scheduler.Solve(Easy());
        await AssertUnavailableAsync("SHUTTING_DOWN", late.ResponseStream.MoveNext(Cancelled));
        Assert.False(await scheduler.IsServingAsync(""));
        Assert.False(await scheduler.IsServingAsync("readiness"));
        Assert.True(await scheduler.IsServingAsync("liveness"));
        var plan = (await FirstAsync(solve.ResponseStream, next => next.Plan is not null)).Plan;
        Assert.Equal((PlanStatus.Feasible, StopReason.Shutdown), (plan.Status, plan.StopReason));
        await workers.AssertValidAsync(request.Scenario, plan);
        Assert.Equal(0, await exit);
    }

    [Fact]
    public async Task With_the_interference_service_down_the_error_says_so_and_calls_succeed_when_it_returns()
    {
        using var interference = await StartAsync("Interference");
        using var scheduler = await StartAsync("Scheduler", $"--Interference={interference.Address}");
        await scheduler.PlanAsync(Easy());

        interference.Process.Kill();
        await AssertUnavailableAsync("INTERFERENCE_UNAVAILABLE", scheduler.PlanAsync(Easy()));
        using var returned = await StartAsync("Interference", $"--urls={interference.Address}");

        Assert.Equal(PlanStatus.Optimal, (await scheduler.PlanAsync(Easy())).Status);
    }

    private static async Task AssertUnavailableAsync(string reason, Task call)
    {
        var error = await Assert.ThrowsAsync<RpcException>(() => call);
        Assert.Equal(
            (StatusCode.Unavailable, reason), (error.StatusCode, error.GetRpcStatus()?.GetDetail<ErrorInfo>().Reason));
    }
}
