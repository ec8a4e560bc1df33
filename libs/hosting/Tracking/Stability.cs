using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// Keeps routes that still work, for any method: it solves freely and with those routes held, side by side, and takes
/// the free answer only for a gain above the threshold.
/// </summary>
internal sealed class Stability(Problem problem, Network network, double threshold)
{
    public async Task<Solution> ChooseAsync(
        Earlier earlier, Func<Network, SolveControl, Task<Solution>> solve, SolveControl control)
    {
        var routes = SurvivingRoutes(earlier);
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
        return GapTo(free.Objective, held) > threshold ? free : WithBound(held, free.Bound);
    }

    private static async Task<Solution?> FeasibleAsync(Task<Solution> solving)
    {
        try
        {
            return await solving is { Shortfall: null } solution ? solution : null;
        }
        catch (UndecidedException)
        {
            return null;
        }
    }

    /// <summary>
    /// By flow. One that has lost any of its paths must be installed anew anyway, so it is left free.
    /// </summary>
    private Dictionary<int, int[][]> SurvivingRoutes(Earlier earlier)
    {
        Dictionary<int, int[][]> routes = [];
        foreach (var (old, paths) in earlier.Solution.Paths.Index())
        {
            var flow = earlier.Flows[old];
            if (flow == Earlier.Gone || paths.Count == 0)
                continue;
            int[][] kept =
                [.. paths.Select(path => earlier.Carry(path.Links)).OfType<int[]>().Where(path => Serves(path, flow))];
            if (kept.Length == paths.Count)
                routes[flow] = kept;
        }

        return routes;
    }

    /// <summary>The flow's pin or given route may have returned, or its id may have passed to another flow.</summary>
    private bool Serves(int[] path, int index)
    {
        var flow = network.Flows[index];
        if (!flow.Routes.IsEmpty)
            return flow.Routes.Any(route => route.SequenceEqual(path));
        int[] nodes = [network.Links[path[0]].Source, .. path.Select(link => network.Links[link].Target)];
        return flow.Path.IsEmpty
            ? flow.Sources.Contains(nodes[0]) && flow.Destinations.Contains(nodes[^1])
            : flow.Path.SequenceEqual(nodes);
    }

    private Solution WithBound(Solution held, double? bound)
    {
        if (bound is not { } proven)
            return held with { Bound = null, Gap = null };

        // Where a problem fixes its routes by a rule, held ones can beat them. Their own bound then covers both.
        var beaten = problem == Problem.Routes ? held.Objective < proven : held.Objective > proven;
        return beaten ? held : held with { Bound = proven, Gap = GapTo(proven, held) };
    }

    private double GapTo(double target, Solution solution) => GapMeasure.Between(
        problem, network, [.. solution.Paths.Select(paths => paths.Sum(path => path.Rate))], solution.Objective,
        target);
}
