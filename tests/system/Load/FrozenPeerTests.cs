using Grpc.Core;
using Mesh.Client;
using Mesh.V1;
using static Mesh.SystemTests.Load.WorkerProcess;

namespace Mesh.SystemTests.Load;

public sealed class FrozenPeerTests
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_solve_outlives_the_replica_that_would_check_it()
    {
        WorkerProcess[] replicas = await Task.WhenAll(
            StartAsync("Interference", "--Logging:LogLevel:Microsoft.AspNetCore.Hosting=Information"),
            StartAsync("Interference", "--Logging:LogLevel:Microsoft.AspNetCore.Hosting=Information"));
        using WorkerProcess one = replicas[0], other = replicas[1];
        using var scheduler = await StartAsync(
            "Scheduler", $"--Interference={one.Address},{other.Address}", "--Peers:KeepAliveSeconds=3");
        var asked = Array.ConvertAll(replicas, replica => replica.Process.LineWithAsync("ListReachSets"));
        using var solve = scheduler.Solve(Hard(2));
        await FirstAsync(solve.ResponseStream, next => next.Progress.HasObjective);

        replicas[Array.IndexOf(asked, await Task.WhenAny(asked))].Process.Freeze();

        var plan = (await FirstAsync(solve.ResponseStream, next => next.Plan is not null)).Plan;
        Assert.Equal(PlanStatus.Feasible, plan.Status);
    }

    [Fact]
    public async Task A_frozen_server_ends_the_calls_of_a_solver_and_of_the_client()
    {
        using var frozen = await StartAsync("Interference");
        using var scheduler =
            await StartAsync("Scheduler", $"--Interference={frozen.Address}", "--Peers:KeepAliveSeconds=1");
        using var client = new MeshClient(frozen.Address, new() { MaxRetries = 0 });
        using var hasty = new MeshClient(frozen.Address, new() { Overtime = TimeSpan.FromSeconds(0.1) });
        frozen.Process.Freeze();

        var (silent, late) = (FailureAsync(client), FailureAsync(hasty));

        Assert.Equal(
            (StatusCode.Unavailable, "INTERFERENCE_UNAVAILABLE"),
            await Mocks.FailureAsync(scheduler.PlanAsync(Easy())));
        Assert.Equal(StatusCode.DeadlineExceeded, (await late).StatusCode);
        Assert.Equal(StatusCode.Unavailable, (await silent).StatusCode);
        Assert.Contains("not even a ping", (await silent).Message);

        static Task<MeshException> FailureAsync(MeshClient caller) => Assert.ThrowsAsync<MeshException>(
            () => caller.ListMethodsAsync(Cancelled).WaitAsync(Patience.Limit, Cancelled));
    }
}
