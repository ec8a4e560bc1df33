using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// Keeps routes that still work, for any method: it solves freely and with those routes held, side by side, and tells
/// what holding them costs.
/// </summary>
internal sealed class Stability(Problem problem, Network network)
{
    /// <summary>On more, two solves may not fit in memory. They take turns, with half the time each.</summary>
    private const int MaxLinksSideBySide = 40_000;

    private Objective Fairness => field ??= Objective.For(
        network, [.. network.Flows.Where(flow => flow.Routable).Select(flow => FlowUtility.Of(flow, flow.MaxRate))]);

    /// <param name="held">The network with flows held to their routes.</param>
    /// <returns>Both answers, the held one with a bound for the network. One may be null, having no plan.</returns>
    public async Task<(Solution? Free, Solution? Held)> CompareAsync(
        Network held, Func<Network, SolveControl, Solution> solve, TimeSpan timeLimit, SolveControl control)
    {
        // The held solve reports nothing, since its bounds hold for its own routes only.
        using var heldTimeUp = CancellationTokenSource.CreateLinkedTokenSource(control.TimeUp);
        var silent = new SolveControl(_ => { }, heldTimeUp.Token, control.Cancelled);
        var holding = SolveClock.OnOwnThread(() => solve(held, silent), control.Cancelled);
        if (network.Links.Length > MaxLinksSideBySide)
        {
            if (timeLimit < TimeSpan.FromDays(1))
                heldTimeUp.CancelAfter(timeLimit / 2);
            await ((Task)holding).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        var freely = SolveClock.OnOwnThread(() => solve(network, control), control.Cancelled);
        await ((Task)Task.WhenAll(freely, holding)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        return await FeasibleAsync(holding) is not { } onRoutes ? (await freely, null)
            : await FeasibleAsync(freely) is not { } free ? (null, onRoutes with { Bound = null, Gap = null })
            : (free, WithBound(onRoutes, free));
    }

    private static async Task<Solution?> FeasibleAsync(Task<Solution> solving)
    {
        try
        {
            return await solving is not InfeasibleSolution and var solution ? solution : null;
        }
        catch (UndecidedException)
        {
            return null;
        }
    }

    /// <summary>An answer that was made under restrictions, with the bound of a free one.</summary>
    public Solution WithBound(Solution held, Solution free)
    {
        if (free.Bound is not { } bound)
            return held with { Bound = null, Gap = null, Proof = null };

        // These problems fix their routes by a rule, which held ones can beat. The higher bound covers both.
        if (problem is Problem.Rates or Problem.Multipath)
            return held.Bound < bound ? held with { Bound = bound, Gap = GapTo(bound, held) } : held;
        return held with { Bound = bound, Gap = GapTo(bound, held), Proof = free.Proof };
    }

    /// <summary>The <see cref="Plan.Gap"/> from a solution to an objective; 0 when that is no better.</summary>
    public double GapTo(double target, Solution solution) => problem switch
    {
        Problem.Routes => solution.Objective > target ? solution.Objective / target - 1 : 0,
        Problem.Multipath => target > solution.Objective ? target / solution.Objective - 1 : 0,
        _ => Fairness.Gap(ServedRates(solution), target),
    };

    /// <summary>The objective of a solution's rates, in a problem that shares them fairly.</summary>
    public double UtilityOf(Solution solution) => Fairness.Value(ServedRates(solution));

    private double[] ServedRates(Solution solution) =>
        [.. solution.Paths.Where((_, flow) => network.Flows[flow].Routable).Select(own => own.Sum(path => path.Rate))];
}
