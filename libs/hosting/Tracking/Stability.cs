using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// Keeps routes that still work, for any method: it solves freely and with those routes held, side by side, and takes
/// the free answer only for a gain above the threshold.
/// </summary>
internal sealed class Stability(Problem problem, Network network, double threshold)
{
    public async Task<Solution> ChooseAsync(
        WarmStart warmStart, Func<Network, SolveControl, Task<Solution>> solve, SolveControl control)
    {
        var routes = SurvivingRoutes(warmStart);
        if (routes.Count == 0)
            return await solve(network, control);

        // The held solve reports nothing, since its bounds hold for its own routes only.
        var silent = new SolveControl(_ => { }, control.TimeUp, control.Cancelled);
        var freely = solve(network, control);
        var holding = solve(
            network.WithRoutes(flow => routes.GetValueOrDefault(flow) ?? [.. network.Flows[flow].Routes]),
            silent);
        await ((Task)Task.WhenAll(freely, holding)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        if (await FeasibleAsync(holding) is not { } held)
            return await freely;
        if (await FeasibleAsync(freely) is not { } free)
            return held with { Bound = null, Gap = null };
        return GapTo(free.Objective, held) > threshold ? free : WithBound(held, free);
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

    /// <summary>
    /// By flow. One that has lost any of its paths must be installed anew anyway, so it is left free.
    /// </summary>
    private Dictionary<int, int[][]> SurvivingRoutes(WarmStart warmStart)
    {
        Dictionary<int, int[][]> routes = [];
        foreach (var (old, paths) in warmStart.Solution.Paths.Index())
        {
            var flow = warmStart.Flows[old];
            if (flow == WarmStart.Gone || paths.Length == 0)
                continue;

            // The flow's pin or given route may have returned, or its id may have passed to another flow.
            int[][] kept =
                [.. paths.Select(warmStart.Carry).OfType<int[]>().Where(path => network.Allows(new(flow), path))];
            if (kept.Length == paths.Length)
                routes[flow] = kept;
        }

        return routes;
    }

    private Solution WithBound(Solution held, Solution free)
    {
        if (free.Bound is not { } bound)
            return held with { Bound = null, Gap = null };

        // These problems fix their routes by a rule, which held ones can beat. The higher bound covers both.
        if (problem is Problem.Rates or Problem.Multipath)
            return held.Bound < bound ? held with { Bound = bound, Gap = GapTo(bound, held) } : held;
        return held with { Bound = bound, Gap = GapTo(bound, held), Proof = free.Proof };
    }

    /// <summary>The <see cref="Plan.Gap"/> from a solution to an objective; 0 when that is no better.</summary>
    private double GapTo(double target, Solution solution)
    {
        var served = network.Flows.Zip(solution.Paths).Where(flow => flow.First.Routable).ToList();
        return problem switch
        {
            Problem.Routes => solution.Objective > target ? solution.Objective / target - 1 : 0,
            Problem.Multipath => target > solution.Objective ? target / solution.Objective - 1 : 0,
            _ => Objective.For(network, [.. served.Select(flow => FlowUtility.Of(flow.First, flow.First.MaxRate))])
                .Gap([.. served.Select(flow => flow.Second.Sum(path => path.Rate))], target),
        };
    }
}
