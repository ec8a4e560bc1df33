using Mesh.Model;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// What Aloha really delivers for approximate access probabilities and rates. It is exactly feasible, except that it
/// may miss minimum rates.
/// </summary>
internal sealed class Delivery
{
    private readonly AlohaProblem _problem;

    /// <param name="access">For each link. Those that no path uses fall silent.</param>
    /// <param name="paths">For each flow, with rates above 0. Each is scaled to fill its tightest link.</param>
    public Delivery(AlohaProblem problem, double[] access, RoutedPath[][] paths)
    {
        _problem = problem;
        var links = problem.Network.Links;
        var loads = new double[links.Length];
        foreach (var path in paths.SelectMany(own => own))
        {
            foreach (var link in path.Links)
                loads[link] += path.Rate;
        }

        Access = [.. access.Select((tried, link) => loads[link] > 0 && !links[link].Wired ? tried : 0)];
        var sending = problem.Sending(Access);
        for (var link = 0; link < links.Length; link++)
            Access[link] /= Math.Max(1, sending[links[link].Source]);
        sending = problem.Sending(Access);

        double[] room = [.. loads.Select((load, link) => load == 0 ? 0
            : links[link].Capacity / load * (links[link].Wired ? 1 : Access[link] * problem.Success(link, sending)))];
        Paths = [.. paths.Select((own, flow) => Fit(own, room, problem.Goal.Claims[flow].Cap))];
        Rates = [.. Paths.Select(own => own.Sum(path => path.Rate))];
        Utility = problem.Goal.Value(Rates);
        Shortage = Rates.Zip(problem.Goal.Claims, (rate, claim) =>
            rate >= claim.Floor * (1 - Goal.FloorTolerance) ? 0 : Math.Log(claim.Floor / rate)).Sum();
    }

    public double[] Access { get; }

    public RoutedPath[][] Paths { get; }

    public double[] Rates { get; }

    public double Utility { get; }

    /// <summary>Σ ln(minimum / rate) over the flows that miss their minimum; 0 when none does.</summary>
    public double Shortage { get; }

    /// <param name="arcRates">Mbit/s for each arc of the problem's graph, roughly conserved.</param>
    /// <param name="flowRates">Mbit/s for each flow, above 0.</param>
    public static Delivery OfArcs(AlohaProblem problem, double[] access, double[] arcRates, double[] flowRates) =>
        new(problem, access, WidestPaths.Split(problem.Graph, arcRates, flowRates));

    /// <summary>Minimum rates come first, and then utility.</summary>
    public bool Beats(Delivery other) =>
        Shortage < other.Shortage || (Shortage == other.Shortage && Utility > other.Utility);

    public SolveProgress Progress(string phase) =>
        new(phase, Shortage == 0 && double.IsFinite(Utility) ? Utility : null);

    /// <exception cref="UndecidedException">A minimum rate is missed.</exception>
    public Solution ToSolution()
    {
        var (flows, claims) = (_problem.Network.Flows, _problem.Goal.Claims);
        if (Shortage != 0)
        {
            List<string> missed = [.. _problem.Flows
                .Where((_, flow) => !(Rates[flow] >= claims[flow].Floor * (1 - Goal.FloorTolerance)))
                .Select(flow => flows[flow].Id)];
            throw new UndecidedException(
                $"No plan was found that meets the minimum rate of {Wording.Some("flow", missed)}, and no proof that " +
                "there is none. Lower the minimum rates, or try another method or seed.");
        }

        if (Rates.Length > 0)
            UtilityGoal.RequireInRange(Rates.Zip(claims, (rate, claim) => rate * claim.SlopeAt(rate)).Sum());
        RoutedPath[][] paths = [.. flows.Select(_ => Array.Empty<RoutedPath>())];
        foreach (var (index, flow) in _problem.Flows.Index())
            paths[flow] = Paths[index];
        return new() { Paths = paths, Objective = Utility, AccessProbabilities = Access };
    }

    private static RoutedPath[] Fit(RoutedPath[] paths, double[] room, double cap)
    {
        RoutedPath[] filled = [.. paths
            .Select(path => path with { Rate = path.Rate * path.Links.Min(link => room[link]) })
            .Where(path => path.Rate > 0)];
        var rate = filled.Sum(path => path.Rate);
        return rate <= cap ? filled : [.. filled.Select(path => path with { Rate = path.Rate * cap / rate })];
    }
}
