using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// Gives a simulation its turn and its time limit. Part of a run would measure something that was not asked for, so one
/// that is out of time has no result.
/// </summary>
public sealed class SimulationClock(SolveGate gate, Limits limits, TimeProvider time)
{
    /// <param name="simulate">Its control never says that time is up: it is cancelled then.</param>
    public Task<T> RunAsync<T>(
        Duration? timeLimit, Func<SolveControl, Task<T>> simulate, Func<Progress, Task> write,
        CancellationToken cancelled)
    {
        var asked = timeLimit is null ? double.PositiveInfinity : timeLimit.Seconds + timeLimit.Nanos / 1e9;
        if (asked <= 0)
            throw new InvalidInputException("timeLimit", $"must be above 0, not {asked}");
        var seconds = Math.Min(asked, limits.MaxTimeLimitSeconds);
        return new SolveClock(time).RunAsync(
            TimeSpan.FromSeconds(Math.Min(seconds, int.MaxValue)),
            waiting => gate.SolveAsync(Admission.New, waiting, control => InTimeAsync(control, waiting.TimeUp)), write,
            cancelled);

        async Task<T> InTimeAsync(SolveControl control, CancellationToken timeUp)
        {
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(control.Cancelled, timeUp);
            try
            {
                return await simulate(new(control.Report, CancellationToken.None, stop.Token));
            }
            catch (OperationCanceledException) when (timeUp.IsCancellationRequested)
            {
                throw RpcErrors.Create(
                    StatusCode.DeadlineExceeded, "TIME_LIMIT",
                    $"The simulation was not over after {seconds} s. Ask for a shorter run, or raise " +
                    (seconds < asked ? "Limits:MaxTimeLimitSeconds." : "the time limit."));
            }
        }
    }
}
