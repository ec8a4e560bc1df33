using Mesh.Model;
using Mesh.V1;

namespace Mesh.SolverDual.Multipath;

/// <summary>A method's answer: for each path, the probability that its source sends on it. It is feasible.</summary>
internal sealed record SourceRates(double[] Q, double? Bound, Dictionary<string, double> Statistics);

/// <summary>
/// What the methods for disjoint paths under fading share: the paths, the model, and its cut to the dominant
/// interferers. The model is that of Ploumidis, Pappas and Traganitis, on throughput-optimal flow allocation over
/// multiple paths in random-access networks, whose γ is the SINR threshold.
/// </summary>
internal abstract class MultipathMethod : IMethod
{
    public Problem Problem => Problem.Multipath;

    public abstract string Name { get; }

    public virtual Features Features => Features.SinglePath;

    public Solution Solve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart = null)
    {
        control.Cancelled.ThrowIfCancellationRequested();
        var (routes, unsought) = DisjointPaths.Of(network, settings.SinglePath, control);
        var model = new FadingModel(network, routes, dominant: 0, control.Cancelled);
        var allocation = routes.Length == 0 ? new([], 0, [])
            : settings.DominantInterferers > 0 ? Approximate(model, settings, control)
            : Allocate(model, settings, control);
        return Write(model, allocation, settings, unsought);
    }

    protected abstract SourceRates Allocate(FadingModel model, SolveSettings settings, SolveControl control);

    /// <param name="unsought">The flows that still asked for a path when time ran out.</param>
    internal static Solution Write(
        FadingModel model, SourceRates allocation, SolveSettings settings, HashSet<int> unsought)
    {
        var (network, q, sending) = (model.Network, allocation.Q, model.Sending(allocation.Q));
        List<RoutedPath>[] paths = [.. network.Flows.Select(_ => new List<RoutedPath>())];
        var access = new double[network.Links.Length];
        foreach (var (path, route) in model.Routes.Index())
        {
            paths[route.Flow].Add(RoutedPath.Of(route.Links, model.First[path].At(q, sending)));
            access[route.Links[0]] = q[path];
            foreach (var link in route.Links.Skip(1))
                access[link] = network.Nodes[network.Links[link].Source].RelayProbability;
        }

        var objective = model.Objective(q);
        return new RandomAccessSolution([.. paths.Select(own => own.ToArray())], objective, access)
        {
            Bound = allocation.Bound,
            Gap = allocation.Bound == objective ? 0 : allocation.Bound / objective - 1,
            Statistics = allocation.Statistics,
            Reasons = Enumerable.Range(0, paths.Length)
                .Where(flow => network.Flows[flow].Routable && paths[flow].Count == 0)
                .ToDictionary(flow => new FlowIndex(flow), flow => unsought.Contains(flow)
                    ? "Time ran out before a path was sought."
                    : "Every route needs a node or a link that another flow has."),
            Warnings = [.. Warnings(network, paths, settings, unsought)],
        };
    }

    private static IEnumerable<string> Warnings(
        Network network, List<RoutedPath>[] paths, SolveSettings settings, HashSet<int> unsought)
    {
        if (unsought.Order().Select(flow => network.Flows[flow].Id).ToList() is [_, ..] late)
            yield return $"Time ran out before all paths were sought for {Wording.Some("flow", late)}.";
        if (Ids((_, found) => found == 0) is [_, ..] blocked)
            yield return $"No disjoint path is left, and so no rate, for {Wording.Some("flow", blocked)}.";
        if (!settings.SinglePath && Ids((flow, found) => found > 0 && found < flow.PathCount) is [_, ..] few)
            yield return $"Fewer disjoint paths than pathCount were found for {Wording.Some("flow", few)}.";
        if (Ids((flow, found) => found > 0 && found < flow.Routes.Length) is [_, ..] cut)
            yield return $"Given routes that overlap or exceed pathCount are unused for {Wording.Some("flow", cut)}.";
        if (network.MaxMin || network.Flows.Any(flow => flow.Weight != 1 || flow.Alpha is not (0 or 1)))
            yield return "Weights and fairness play no part: multipath maximises the total rate.";

        string[] Ids(Func<NetworkFlow, int, bool> chosen) =>
        [
            .. network.Flows
                .Where((flow, index) => flow.Routable && !unsought.Contains(index) && chosen(flow, paths[index].Count))
                .Select(flow => flow.Id),
        ];
    }

    /// <summary>No value or bound of the cut model holds for the network, so none is passed on.</summary>
    private SourceRates Approximate(FadingModel full, SolveSettings settings, SolveControl control)
    {
        var cut = new FadingModel(full.Network, full.Routes, settings.DominantInterferers, control.Cancelled);
        var phasesOnly = new SolveControl(step => control.Report(new(step.Phase)), control.TimeUp, control.Cancelled);
        var (q, _, statistics) = Allocate(cut, settings, phasesOnly);
        statistics["estimatedObjective"] = cut.Objective(q);
        return new(Throttle.Settle(full, q, control), null, statistics);
    }
}
