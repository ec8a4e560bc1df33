using Mesh.Hosting;
using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.SystemTests.Load;

public sealed class TurnTests
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_reserved_turn_goes_only_to_its_lane_and_a_shared_one_to_the_first_in_line()
    {
        var turns = new Turns(new() { MaxSolves = 1, ReservedTurns = 1, MaxQueued = 3 });
        using var leaving = new CancellationTokenSource();
        Assert.Equal(Lane.Tracking, await Take(Lane.Tracking));
        Assert.Equal(Lane.Batch, await Take(Lane.Batch));
        var (gone, batch, tracked) =
            (turns.TryTake(Lane.Batch, Admission.New, leaving.Token)!, Take(Lane.Batch), Take(Lane.Tracking));

        Assert.Null(turns.TryTake(Lane.Batch, Admission.New, Cancelled));
        Assert.Equal(Lane.Slots, await Take(Lane.Slots));
        await leaving.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => gone);
        turns.GiveBack(Lane.Slots);
        Assert.Equal((2, 2), (turns.Running, turns.Queued));
        turns.GiveBack(Lane.Tracking);
        Assert.Equal((Lane.Tracking, 1), (await tracked, turns.Queued));
        turns.GiveBack(Lane.Batch);
        Assert.Equal((Lane.Batch, 0), (await batch, turns.Queued));

        Task<Lane> Take(Lane lane) => turns.TryTake(lane, Admission.New, Cancelled)!;
    }

    [Fact]
    public async Task No_part_of_a_turn_runs_on_the_thread_pool()
    {
        var gate = new SolveGate(new(), new(new()));

        var onPool = await gate.SolveAsync(Admission.New, SolveControl.Unlimited, async _ =>
        {
            var before = IsOnPool();
            await Task.Delay(1, Cancelled);
            return before || IsOnPool() || Parallelism.Map(new int[50], _ => IsOnPool()).Contains(true);
        });

        Assert.False(onPool || await gate.ComputeAsync(Admission.New, IsOnPool, Cancelled));

        static bool IsOnPool()
        {
            Thread.Sleep(1);
            return Thread.CurrentThread.IsThreadPoolThread;
        }
    }
}
