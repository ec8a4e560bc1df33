using Mesh.Hosting;

namespace Mesh.SystemTests;

public sealed class SolveClockTests
{
    [Fact]
    public async Task A_call_cancelled_before_the_start_never_computes()
    {
        using var call = new CancellationTokenSource();
        var started = false;

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => new SolveClock(TimeProvider.System).RunAsync(
            Patience.Limit,
            async control =>
            {
                await call.CancelAsync();
                return await SolveClock.OnOwnThread(() => started = true, control.Cancelled);
            },
            _ => Task.CompletedTask,
            call.Token));

        Assert.False(started);
    }

    [Fact]
    public async Task A_reader_that_never_reads_does_not_hold_up_the_work()
    {
        var finished = new TaskCompletionSource();

        var answer = new SolveClock(TimeProvider.System).RunAsync(
            Patience.Limit,
            control =>
            {
                for (var step = 0; step < 1000; step++)
                    control.Report(new("counting", step));
                finished.SetResult();
                return Task.FromResult("done");
            },
            _ => finished.Task,
            TestContext.Current.CancellationToken);

        Assert.Equal("done", await answer.WaitAsync(Patience.Limit, TestContext.Current.CancellationToken));
    }
}
