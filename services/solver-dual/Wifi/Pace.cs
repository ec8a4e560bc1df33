using Mesh.Model;
using Mesh.Simulation;

namespace Mesh.SolverDual.Wifi;

/// <summary>One step's share of the time limit.</summary>
/// <param name="Seconds">What it may plan to use of one core.</param>
/// <param name="ShouldStop">Whether it has overrun so far that the steps after it are in danger.</param>
internal readonly record struct Allowance(double Seconds, Func<bool> ShouldStop)
{
    /// <summary>The work of search and simulation that a modest core does in a second.</summary>
    private const double SearchWork = 4e8, SimulationWork = 1.5e8;

    public long ForSearch => (long)(Seconds * SearchWork) + 1;

    public Allowance Times(double share) => this with { Seconds = Seconds * share };

    public WifiRun ForRun(double seconds) => new(seconds) { MaxWork = (long)(Seconds * SimulationWork) };
}

/// <summary>
/// Shares the time limit among the steps. Work is counted, not timed, so the same request gives the same plan. The
/// clock cuts in only on a slow or busy machine, where every remaining step then does less.
/// </summary>
internal sealed class Pace(TimeProvider clock, SolveSettings settings, SolveControl control)
{
    /// <summary>A longer limit buys no more work.</summary>
    private const double MaxSeconds = 120;

    /// <summary>The steps should be over by this share of the limit.</summary>
    private const double Finish = 0.9;

    /// <summary>The machine's speed is judged only once this share of the work is done.</summary>
    private const double Sample = 0.2;

    private readonly long _start = clock.GetTimestamp();
    private readonly double _seconds = Math.Min(settings.TimeLimitSeconds, MaxSeconds);
    private double _done;

    public bool WasLate { get; private set; }

    /// <summary>The share of the limit that has passed.</summary>
    private double Elapsed =>
        settings.IgnoresClock ? 0 : clock.GetElapsedTime(_start).TotalSeconds / settings.TimeLimitSeconds;

    /// <param name="share">Of the limit, what the step should take.</param>
    /// <param name="deadline">The share of the limit at which it must end.</param>
    /// <param name="remaining">What this step and all later ones should take.</param>
    public Allowance Allow(double share, double deadline, double remaining)
    {
        var (elapsed, planned) = (Elapsed, share);
        if (_done >= Sample && remaining * elapsed / _done is var needed && needed > Finish - elapsed)
            (planned, WasLate) = (share * Math.Max(0.1, (Finish - elapsed) / needed), true);
        _done += planned;
        return new(planned * _seconds, () => (control.ShouldStop() || Elapsed >= deadline) && (WasLate = true));
    }
}
