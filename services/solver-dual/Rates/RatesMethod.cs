using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.SolverDual.Rates;

/// <summary>
/// What the methods for fair rates on fixed routes share: routes, budgets, minimum rates and earlier prices. The model
/// is that of Wu and Liao, "Flow allocation in multi-hop wireless networks: a cross-layer approach", whose λ is the
/// price of a node's radios, μ that of its air, and ζ a flow's cost.
/// </summary>
internal abstract class RatesMethod : IMethod
{
    public Problem Problem => Problem.Rates;

    public abstract string Name { get; }

    /// <summary>Every flow has one path, whether that is asked for or not.</summary>
    public Features Features => Features.SinglePath | Features.MaxUtilization | Features.Certificate;

    /// <summary>Offers rates and prices to the incumbent, which already holds a valid answer.</summary>
    /// <param name="prices">Where to start, for each budget; all 0 when nothing is known.</param>
    /// <returns>The plan's statistics.</returns>
    internal abstract Dictionary<string, double> Improve(
        RatesIncumbent incumbent, double[] prices, SolveControl control);

    /// <exception cref="InvalidInputException">The method cannot solve this network.</exception>
    protected virtual void Check(Network network)
    {
    }

    public Solution Solve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart = null)
    {
        control.Cancelled.ThrowIfCancellationRequested();
        Check(network);
        if (PlanSize.RequireOrRefute(network, Refute) is { } refuted)
            return refuted;
        var routes = FirstRoutes.OfLeastAirtime(network, control);
        if (routes.Paths.All(path => path.Length == 0))
            return new(Solution.NoPaths(network), 0) { Bound = 0, Gap = 0, Proof = new([]) };

        var sharing = Share(routes.Paths);
        var limits = new RateLimits(sharing);
        if (limits.Infeasible is { } infeasible)
        {
            return routes.AreShortest ? infeasible
                : Refute([.. infeasible.Flows.Select(flow => flow.Value)]) ?? throw new UndecidedException(
                    "The minimum rates cannot be met on the routes that were found, but some are not the shortest.",
                    timeRanOut: true);
        }

        var incumbent = new RatesIncumbent(sharing, limits, settings.Gap);
        var statistics = Improve(incumbent, PriceList.Recall(sharing, warmStart), control);
        return (incumbent.ToSolution() with { Statistics = statistics }).WithWarnings(routes.Warnings);

        Sharing Share(int[][] paths) => new(network, reach, paths, settings.MaxUtilization, control);

        // Only routes of least airtime can refute minimum rates, so flows go without where those are not found in time.
        InfeasibleSolution? Refute(int[] flows) => new RateLimits(Share(FirstRoutes.ShortestInTime(
            network.Serving(flows), [.. network.Links.Select(FixedRoutes.AirtimeOf)], control).Paths)).Infeasible;
    }
}
