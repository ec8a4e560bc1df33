using Mesh.Model;
using Mesh.V1;

namespace Mesh.SolverDual.Aloha;

/// <summary>What the methods that see the whole network share: the problem, its trivial cases, and a start.</summary>
internal abstract class CentralMethod : IMethod
{
    public Problem Problem => Problem.Aloha;

    public abstract string Name { get; }

    public Solution Solve(Network network, Reach reach, SolveSettings settings, SolveControl control) =>
        Run(network, reach, settings, control, null);

    public Solution Resolve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, Earlier earlier) =>
        Run(network, reach, settings, control, earlier);

    /// <param name="problem">It has a flow.</param>
    /// <param name="fewestHops">For each flow, its one path of fewest hops.</param>
    protected abstract Solution Solve(
        AlohaProblem problem, RoutedPath[][] fewestHops, int seed, SolveControl control, Earlier? earlier);

    /// <summary>A node sends on one radio link at a time, beside its wires: no flow gets more than that.</summary>
    private static Shortfall? ShortfallAtSources(AlohaProblem problem)
    {
        var network = problem.Network;
        foreach (var index in problem.Flows.Where(flow => network.Flows[flow].MinRate > 0))
        {
            var flow = network.Flows[index];
            int[] leaving = [.. flow.Sources.SelectMany(node => network.Outgoing[node].ToArray())];
            var most = leaving.Select(link => network.Links[link]).GroupBy(link => (link.Source, link.Wired))
                .Sum(own => own.Key.Wired ? own.Sum(link => link.Capacity) : own.Max(link => link.Capacity));
            if (most < flow.MinRate * (1 - Goal.FloorTolerance))
                return new([index], leaving, most / flow.MinRate);
        }

        return null;
    }

    private Solution Run(Network network, Reach reach, SolveSettings settings, SolveControl control, Earlier? earlier)
    {
        control.Cancelled.ThrowIfCancellationRequested();
        var problem = new AlohaProblem(network, reach);
        if (problem.Flows.Length == 0)
            return new Delivery(problem, new double[network.Links.Length], []).ToSolution() with { Bound = 0, Gap = 0 };
        if (ShortfallAtSources(problem) is { } shortfall)
            return Solution.Infeasible(network, shortfall);

        var routes = FixedRoutes.OfFewestHops(network, control.Cancelled);
        RoutedPath[][] fewestHops = [.. problem.Flows.Select(flow => new[] { new RoutedPath([.. routes[flow]], 1) })];
        return Solve(problem, fewestHops, settings.Seed, control, earlier);
    }
}
