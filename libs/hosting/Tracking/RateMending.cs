using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.Hosting;

/// <summary>
/// Keeps the rates of flows away from a change, for any method that honours limits on rates: it solves with most flows
/// held to their installed rates, and then with ever fewer.
/// </summary>
/// <param name="best">An answer with no rate held. Its routes are taken, so its bound and prices hold here too.</param>
internal sealed class RateMending(Network network, Solution installed, Solution best, Stability stability)
{
    public static double[] RatesOf(Solution solution) =>
        Array.ConvertAll(solution.Paths, paths => paths.Sum(path => path.Rate));

    /// <summary>Answers that move ever more rates, until none is held or time is up.</summary>
    public IEnumerable<Solution> Widening(Func<Network, SolveControl, Solution> solve, SolveControl control)
    {
        // These solves report nothing, since their bounds hold for their own limits only.
        var silent = new SolveControl(_ => { }, control.TimeUp, control.Cancelled);
        var onRoutes = network.WithRoutes(flow => best.Paths[flow].Select(LinksOf));
        double?[] rates = [.. RatesOf(installed).Select((rate, flow) => KeepsPaths(flow) ? rate : (double?)null)];
        var holds = new RateHolds(onRoutes, rates, RatesOf(best));
        while (holds.Count > 0 && !control.ShouldStop())
        {
            var limited = holds.Limited();
            var solution = Decided(() => solve(limited, silent));
            if (solution is not (null or InfeasibleSolution))
                yield return WithClaims(solution, limited);
            holds.Widen((solution as InfeasibleSolution)?.Flows.Select(flow => flow.Value) ?? []);
        }
    }

    private static int[] LinksOf(RoutedPath path) => Array.ConvertAll(path.Links, link => link.Value);

    private static Solution? Decided(Func<Solution> solve)
    {
        try
        {
            return solve();
        }
        catch (UndecidedException)
        {
            return null;
        }
    }

    /// <summary>A method meets a limit only to within its tolerance, and that must not add up over changes.</summary>
    private static RoutedPath[] Exact(RoutedPath[] paths, NetworkFlow flow) =>
        flow.MinRate == flow.MaxRate && paths.Sum(path => path.Rate) is var rate
            ? Array.ConvertAll(paths, path => path with { Rate = flow.MaxRate * (path.Rate / rate) })
            : paths;

    private bool KeepsPaths(int flow) =>
        best.Paths[flow].All(path => installed.Paths[flow].Any(old => old.Links.SequenceEqual(path.Links)));

    private Solution WithClaims(Solution solution, Network limited)
    {
        var exact = solution with { Paths = [.. solution.Paths.Zip(limited.Flows, Exact)] };
        return (best is RatesSolution ? best : solution) with
        {
            Paths = exact.Paths,
            Objective = stability.UtilityOf(exact),
            Bound = best.Bound,
            Gap = best.Bound is { } bound ? stability.GapTo(bound, exact) : null,
            Proof = best.Proof,
        };
    }
}
