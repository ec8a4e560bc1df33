using Mesh.Client;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>Two schedulers behind a gateway, each in a process of its own, and one is killed while it solves.</summary>
public sealed class FailoverTests : IDisposable
{
    private readonly List<Executable> _processes = [];

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Killing_a_replica_mid_solve_loses_no_call_and_no_tracked_change()
    {
        var interference = await Start("Interference").AddressAsync();
        Executable[] schedulers = [.. Enumerable.Range(0, 2).Select(_ => Start(
            "Scheduler", $"--Interference={interference}"))];
        var pool = await Task.WhenAll(schedulers.Select(scheduler => scheduler.AddressAsync()));
        using var client = new MeshClient(
            await Start("Gateway", $"--Pools:scheduler={pool[0]},{pool[1]}", $"--Pools:interference={interference}")
                .AddressAsync());

        // A gap of 0 cannot be proven on this grid, so each solve runs to its time limit.
        var (grid, slow) = (Scenarios.Grid(12), new SolveOptions { Gap = 0, TimeLimit = new() { Seconds = 1 } });
        var (tracking, solving) = (new FirstReport(), new[] { new FirstReport(), new FirstReport() });
        using var session = client.Track(Problem.Plan, grid, slow, 0, tracking, Cancelled);
        await session.UpdateAsync();
        var solved = schedulers.Select(scheduler => scheduler.LineWithAsync(" ended ")).ToList();
        var victim = schedulers[solved.IndexOf(await Task.WhenAny(solved))];
        await session.UpdateAsync("{'id': 'before', 'removeFlow': 'row0'}");

        // Calls go to the less busy replica, and the victim has the session, so these spread over both.
        tracking.Forget();
        var calls = solving.Select(progress => client.PlanAsync(grid, slow, progress, Cancelled)).ToList();
        session.Send(new() { Id = "during", RemoveFlow = "row1" });
        session.Send(new() { Id = "wrong", RemoveFlow = "row0" });
        var answers = session.ReadAllAsync().ToListAsync(Cancelled).AsTask();
        await Task.WhenAll(solving.Append(tracking).Select(each => each.Began)).WaitAsync(Patience.Limit, Cancelled);
        victim.Kill();
        session.Send(new() { RemoveFlow = "row2" });
        session.Complete();

        var events = await answers.WaitAsync(Patience.Limit, Cancelled);
        var updates = events.Select(each => each.Update).OfType<PlanUpdate>().ToList();
        Assert.Equal(["during", "4"], updates.SelectMany(update => update.Changes));
        Assert.Equal(["wrong"], events.Where(each => each.Update is null).Select(each => each.Refusal?.Change));
        Assert.Equal(["row1", "row2"], updates.SelectMany(update => update.Difference.RemovedFlows));
        Assert.Equal(
            grid.Flows.Select(flow => flow.Id).Except(["row0", "row1", "row2"]),
            updates[^1].Plan.Flows.Select(flow => flow.Id));
        foreach (var plan in await Task.WhenAll(calls).WaitAsync(Patience.Limit, Cancelled))
            Assert.True((await client.VerifyAsync(grid, plan, Cancelled)).Valid);
    }

    public void Dispose() => _processes.ForEach(process => process.Dispose());

    private Executable Start(string service, params string[] settings)
    {
        _processes.Add(new($"Mesh.{service}", ["--urls=http://127.0.0.1:0", .. settings]));
        return _processes[^1];
    }

    private sealed class FirstReport : IProgress<Progress>
    {
        private TaskCompletionSource _began = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Task Began => _began.Task;

        public void Forget() => _began = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public void Report(Progress value) => _began.TrySetResult();
    }
}
