using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.SolverMilp;

/// <summary>What a method found.</summary>
/// <param name="Paths">For each flow of the problem, its links.</param>
/// <param name="Bound">No routing has less busy time. Null where nothing is proven.</param>
internal sealed record Outcome(IReadOnlyList<int[]> Paths, double? Bound = null)
{
    public Dictionary<string, double> Statistics { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>
/// What the methods for one path a flow share: the indexed problem before, and the solution after. The model is that of
/// Kolar, Abu-Ghazaleh and Mähönen, "Decomposition for low-complexity near-optimal routing in multi-hop wireless
/// networks".
/// </summary>
internal abstract class RoutesMethod : IMethod
{
    public Problem Problem => Problem.Routes;

    public abstract string Name { get; }

    /// <summary>Every flow has one path, whether that is asked for or not.</summary>
    public Features Features => Features.SinglePath;

    /// <param name="problem">It has at least one flow.</param>
    /// <param name="start">For each flow, its earlier path if that is still open to it, else no links.</param>
    protected abstract Outcome Route(
        RoutingProblem problem, int[][] start, SolveSettings settings, SolveControl control);

    private static int[][] Carry(RoutingProblem problem, WarmStart? warmStart)
    {
        var carried = new int[]?[problem.Network.Flows.Length];
        foreach (var (old, paths) in (warmStart?.Solution.Paths ?? []).Index())
        {
            if (warmStart!.Flows[old] != WarmStart.Gone && paths is [var path])
                carried[warmStart.Flows[old]] = warmStart.Carry(path);
        }

        return [.. problem.Flows.Select((demand, flow) =>
            carried[demand.Index.Value] is { } links && problem.Renumber(links) is var path
                && problem.Serves(flow, path)
                ? path
                : [])];
    }

    private static RoutedPath[][] InNetwork(Routing routing)
    {
        var problem = routing.Problem;
        var paths = Solution.NoPaths(problem.Network);
        foreach (var (flow, path) in problem.Flows.Zip(routing.Paths))
            paths[flow.Index.Value] = [new(Array.ConvertAll(path, link => problem.NetworkLinks[link]), flow.Rate)];
        return paths;
    }

    private static IEnumerable<string> Warnings(Routing routing, int[] busiestFirst)
    {
        var (problem, network) = (routing.Problem, routing.Problem.Network);
        string[] limited = [.. problem.Flows.Where(flow => flow.Rate != network[flow.Index].Demand)
            .Select(flow => network[flow.Index].Id)];
        if (limited.Length > 0)
        {
            yield return $"The demand lies outside the rate limits of {Wording.Some("flow", limited)}: " +
                "the nearest limit was routed in its place.";
        }

        string[] overloaded = [.. busiestFirst.TakeWhile(link => routing.Busy(link) > 1 + 1e-9)
            .Select(link => network[problem.NetworkLinks[link]].Id)];
        if (overloaded.Length > 0)
        {
            yield return $"The channel is more than fully busy, up to {100 * routing.Busy(busiestFirst[0]):0.#}%, " +
                $"at {Wording.Some("link", overloaded)}: these routes may not carry the demands.";
        }
    }

    public Solution Solve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart = null)
    {
        control.Cancelled.ThrowIfCancellationRequested();
        PlanSize.Require(network);
        var problem = new RoutingProblem(network, reach, control);
        var usual = problem.Usual;
        if (problem.Flows.Length == 0)
            return new(InNetwork(usual), 0) { Bound = 0, Gap = 0 };
        if (!double.IsNormal(usual.Objective))
        {
            throw new InvalidInputException(
                "flows", "weights, demands and capacities give a busy time out of the range of numbers; rescale them");
        }

        var outcome = Route(problem, Carry(problem, warmStart), settings, control);
        var routing = problem.RoutingOn(outcome.Paths);
        int[] busiestFirst = [.. routing.Paths.SelectMany(path => path).Distinct().OrderByDescending(routing.Busy)];

        // A bound that meets the objective is summed in another order, and may miss it by a rounding either way.
        var bound = Math.Abs(outcome.Bound / routing.Objective - 1 ?? 1) < Routing.Rounding
            ? routing.Objective
            : outcome.Bound;
        return new(InNetwork(routing), routing.Objective)
        {
            Bound = bound,
            Gap = routing.Objective / bound - 1,
            Warnings = [.. problem.First.Warnings.Union(outcome.Warnings), .. Warnings(routing, busiestFirst)],
            Statistics = new Dictionary<string, double>(outcome.Statistics)
            {
                ["leastAirtimeObjective"] = usual.Objective,
                ["peakBusyShare"] = routing.Busy(busiestFirst[0]),
            },
        };
    }
}
