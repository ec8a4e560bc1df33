using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.SolverDual.Aloha;

/// <summary>What the methods that see the whole network share: the problem, its trivial cases, and a start.</summary>
internal abstract class CentralMethod : IMethod
{
    public Problem Problem => Problem.Aloha;

    public abstract string Name { get; }

    /// <param name="problem">It has a flow.</param>
    /// <param name="fewestHops">For each flow, its one path of fewest hops.</param>
    protected abstract Solution Solve(
        AlohaProblem problem, PathFlow[][] fewestHops, int seed, SolveControl control, WarmStart? warmStart);

    /// <summary>A node sends on one radio link at a time, beside its wires: no flow gets more than that.</summary>
    private static InfeasibleSolution? ShortfallAtSources(AlohaProblem problem)
    {
        var network = problem.Network;
        foreach (var index in problem.Flows.Where(flow => network.Flows[flow].MinRate > 0))
        {
            var flow = network.Flows[index];
            int[] leaving = [.. flow.Sources.SelectMany(node => network.Outgoing[node].ToArray())];
            var most = leaving.Select(link => network.Links[link]).GroupBy(link => (link.Source, link.Wired))
                .Sum(own => own.Key.Wired ? own.Sum(link => link.Capacity) : own.Max(link => link.Capacity));
            if (most < flow.MinRate * (1 - Objective.MinRateTolerance))
                return new(network, [new(index)], [.. leaving.Select(l => new LinkIndex(l))], most / flow.MinRate);
        }

        return null;
    }

    public Solution Solve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart = null)
    {
        control.Cancelled.ThrowIfCancellationRequested();
        var problem = new AlohaProblem(network, reach);
        if (problem.Flows.Length == 0)
        {
            var silence = new Delivery(problem, new double[network.Links.Length], []);
            return silence.ToSolution(control) with { Bound = 0, Gap = 0 };
        }

        if (ShortfallAtSources(problem) is { } shortfall)
            return shortfall;

        PlanSize.Require(network);
        var routes = FirstRoutes.OfFewestHops(network, control);
        return Solve(problem, problem.PathsOn(routes), settings.Seed, control, warmStart).WithWarnings(routes.Warnings);
    }
}
