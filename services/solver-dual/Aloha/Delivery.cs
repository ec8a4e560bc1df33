using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// What Aloha really delivers for approximate access probabilities and rates. It is exactly feasible, except that it
/// may miss minimum rates.
/// </summary>
internal sealed class Delivery
{
    private const double TraceShare = 1e-4;

    private readonly AlohaProblem _problem;

    /// <param name="access">For each link. Those that no path uses fall silent.</param>
    /// <param name="paths">For each flow, with rates above 0. Each is scaled to fill its tightest link.</param>
    public Delivery(AlohaProblem problem, double[] access, PathFlow[][] paths)
    {
        _problem = problem;
        var links = problem.Network.Links;
        var loads = PathFlow.Loads(paths, links.Length);

        Access = [.. access.Select((tried, link) => loads[link] > 0 && !links[link].Wired ? tried : 0)];
        var sending = problem.Sending(Access);
        for (var link = 0; link < links.Length; link++)
            Access[link] /= Math.Max(1, sending[links[link].Source]);
        sending = problem.Sending(Access);

        var blockers = problem.Blockers.For(sending);
        double[] headroom = [.. loads.Select((load, link) => load == 0 ? 0
            : links[link].Capacity / load * (links[link].Wired ? 1 : Access[link] * blockers.Success(link, sending)))];
        Paths = [.. paths.Select((own, flow) => Fit(own, headroom, problem.Objective.Utilities[flow].MaxRate))];
        Rates = [.. Paths.Select(own => own.Sum(path => path.Rate))];
        Utility = problem.Objective.Value(Rates);
        Shortage = Rates.Zip(problem.Objective.Utilities, (rate, utility) =>
            utility.IsMetBy(rate) ? 0 : Math.Log(utility.MinRate / rate)).Sum();
    }

    public double[] Access { get; }

    public PathFlow[][] Paths { get; }

    public double[] Rates { get; }

    public double Utility { get; }

    /// <summary>Σ ln(minimum / rate) over the flows that miss their minimum; 0 when none does.</summary>
    public double Shortage { get; }

    /// <param name="arcRates">Mbit/s for each arc of the problem's graph, roughly conserved.</param>
    /// <param name="flowRates">Mbit/s for each flow, above 0.</param>
    public static Delivery OfArcs(AlohaProblem problem, double[] access, double[] arcRates, double[] flowRates)
    {
        var graph = problem.Graph;
        var found = new FlowDecomposition(graph.Nodes.Count, graph.Arcs.Length).Split(
            graph.FromSink, [CommodityGraph.Sink], [.. arcRates.Index()],
            [.. flowRates.Select((rate, flow) => (flow, graph.Entries[flow], rate))], TraceShare);

        // Far from conservation, cancelling cycles can leave a flow nothing. It then takes the fullest arcs.
        var fullest = new Lazy<ShortestPaths>(() => new ShortestPaths(graph.Nodes.Count)
            .Grow(graph.FromSink, [CommodityGraph.Sink], arc => 1 / arcRates[arc]));
        return new(problem, access, [.. flowRates.Select((rate, flow) =>
            (found.Contains(flow) ? found[flow] : [new(fullest.Value.PathTo(graph.Entries[flow]), rate)])
            .Select(path => path with { Links = graph.LinksOf(path.Links) }).ToArray())]);
    }

    /// <summary>Minimum rates come first, and then utility.</summary>
    public bool Beats(Delivery other) =>
        Shortage < other.Shortage || (Shortage == other.Shortage && Utility > other.Utility);

    public SolveProgress Progress(string phase) =>
        new(phase, Shortage == 0 && double.IsFinite(Utility) ? Utility : null);

    /// <exception cref="UndecidedException">A minimum rate is missed.</exception>
    public Solution ToSolution(SolveControl control)
    {
        var (flows, utilities) = (_problem.Network.Flows, _problem.Objective.Utilities);
        if (Shortage != 0)
        {
            List<string> missed = [.. _problem.Flows
                .Where((_, flow) => !utilities[flow].IsMetBy(Rates[flow]))
                .Select(flow => flows[flow].Id)];
            throw new UndecidedException(
                $"No plan was found that meets the minimum rate of {Wording.Some("flow", missed)}, and no proof that " +
                "there is none. Lower the minimum rates, or try another method or seed.",
                control.ShouldStop());
        }

        _problem.Objective.RequireInRange(Rates);
        var paths = Solution.NoPaths(_problem.Network);
        foreach (var (flow, own) in _problem.Flows.Zip(Paths))
            paths[flow] = Array.ConvertAll(own, path => RoutedPath.Of(path.Links, path.Rate));
        return new RandomAccessSolution(paths, Utility, Access);
    }

    private static PathFlow[] Fit(PathFlow[] paths, double[] headroom, double maxRate)
    {
        PathFlow[] filled = [.. paths
            .Select(path => path with { Rate = path.Rate * path.Links.Min(link => headroom[link]) })
            .Where(path => path.Rate > 0)];
        var rate = filled.Sum(path => path.Rate);
        return rate <= maxRate ? filled : [.. filled.Select(path => path with { Rate = path.Rate * maxRate / rate })];
    }
}
