using Mesh.V1;

namespace Mesh.Model;

/// <summary>
/// One way to solve one problem. A worker registers its methods, each problem's default first. Validation, the clock,
/// streaming and the final check are the host's: a method only computes. One instance serves all calls at once.
/// </summary>
public interface IMethod
{
    Problem Problem { get; }

    /// <summary>What <c>--method</c> calls it.</summary>
    string Name { get; }

    /// <summary>The options that it honours beyond time limit, gap and seed. The host refuses the others.</summary>
    Features Features => Features.None;

    /// <summary>
    /// Computes on the caller's thread. When time is up it returns the best valid answer that it has.
    /// </summary>
    /// <param name="warmStart">An answer from before the network changed. It may save work, but never quality.</param>
    /// <exception cref="OperationCanceledException">The caller has gone.</exception>
    /// <exception cref="InvalidInputException">The network is valid, but not for this problem or method.</exception>
    /// <exception cref="UndecidedException">It stopped with minimum rates neither met nor refuted.</exception>
    Solution Solve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart = null);
}

/// <summary>A method that can change an installed plan only where it must.</summary>
public interface IMendingMethod : IMethod
{
    /// <param name="installed">
    /// By today's indices, and not to be trusted. A path that no longer works has its rate, but no links.
    /// </param>
    /// <param name="warmStart">The last solve of the whole network, for a bound that takes no search.</param>
    /// <returns>A valid answer near that plan, however poor; null if none is found.</returns>
    Solution? Mend(
        Network network, Reach reach, SolveSettings settings, SolveControl control, ScheduledSolution installed,
        WarmStart? warmStart);
}

/// <summary>A method that can prove a bound in much less time than a solve takes.</summary>
public interface IBoundingMethod : IMethod
{
    /// <param name="warmStart">An answer for a network that is much like this one.</param>
    /// <returns>
    /// Bounds on the objective, none above the one before; the caller stops when it has seen enough. They are proven as
    /// a solve's are. There are none where the method has no quick way.
    /// </returns>
    IEnumerable<double> Bounds(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart warmStart);
}

/// <summary>
/// A method whose plans only it can judge, and that has no bound. It solves afresh for a measure, and keeps or mends
/// the installed plan, all within one time limit.
/// </summary>
public interface ISteadyMethod : IMethod
{
    /// <returns>
    /// The fresh answer, and one within the thresholds of it that moves less. Either may be null, but not both.
    /// </returns>
    /// <exception cref="UndecidedException">Neither meets the minimum rates.</exception>
    (Solution? Fresh, Solution? Steady) SolveNear(
        Network network, SolveSettings settings, SolveControl control, Installation installed);
}

/// <summary>What is installed, by today's indices and not to be trusted, and what keeping it may cost.</summary>
/// <param name="Paths">For each flow. A path that no longer works has its rate, but no links.</param>
/// <param name="Channels">For each link, from 0; null if it has none.</param>
/// <param name="HoldThreshold">The share of all rates that may be given up to move less.</param>
/// <param name="RerouteThreshold">The share that may be given up to keep the routes that work.</param>
public sealed record Installation(RoutedPath[][] Paths, int?[] Channels, double HoldThreshold, double RerouteThreshold);

[Flags]
public enum Features
{
    None = 0,
    FrameSlots = 1,
    SinglePath = 2,
    MaxUtilization = 4,
    DominantInterferers = 8,
    Certificate = 16,
    ReservedSlots = 32,
}

/// <summary>The options of a request, validated, with defaults filled in. See <see cref="SolveOptions"/>.</summary>
public sealed record SolveSettings
{
    public double Gap { get; init; } = 0.01;

    /// <summary>For sizing work ahead. When to stop is for the <see cref="SolveControl"/> to say.</summary>
    public double TimeLimitSeconds { get; init; } = 10;

    /// <summary>Whether work stays as it was sized, even on a slow machine, so that plans can be compared.</summary>
    public bool IgnoresClock { get; init; }

    public int Seed { get; init; }

    /// <summary>0 when windows may fall anywhere.</summary>
    public int FrameSlots { get; init; }

    /// <summary>How many of those, from the first on, no radio link may send in. Never all.</summary>
    public int ReservedSlots { get; init; }

    /// <summary>The slots that are not reserved.</summary>
    public int DataSlots => FrameSlots - ReservedSlots;

    /// <summary>The share of the frame that is not reserved.</summary>
    public double DataShare => ReservedSlots > 0 ? (double)DataSlots / FrameSlots : 1;

    public bool SinglePath { get; init; }

    public double MaxUtilization { get; init; } = 1;

    /// <summary>0 when all interferers count.</summary>
    public int DominantInterferers { get; init; }

    public bool Certificate { get; init; }
}

/// <summary>A method stopped before it had either a valid answer or a proof that there is none.</summary>
public sealed class UndecidedException(string message) : Exception(message)
{
    /// <summary>Adds to what was found whether more time could help, which the status code does not tell.</summary>
    public UndecidedException(string finding, bool timeRanOut)
        : this(finding + (timeRanOut
            ? " Time ran out, so a longer limit may decide it."
            : " The method stopped before its time limit, with nothing more to try."))
    {
    }
}
