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

        // A proof that minimum rates cannot be met is an answer too, and has no paths.
        var hasMinRates = network.Flows.Any(flow => flow.MinRate > 0);
        if (!hasMinRates)
            PlanSize.Require(network);
        var routes = FirstRoutes.OfLeastAirtime(network, control);
        if (routes.Paths.All(path => path.Length == 0))
            return new(Solution.NoPaths(network), 0) { Bound = 0, Gap = 0, Proof = new([]) };

        // Only the routes of least airtime can refute them, however long it takes to find those.
        var (sharing, limits) = Share(routes);
        if (limits.Infeasible is not null && !routes.AreShortest)
            (sharing, limits) = Share(routes = FirstRoutes.OfLeastAirtime(network, control.WithoutTimeLimit()));
        if (limits.Infeasible is { } infeasible)
            return infeasible;
        if (hasMinRates)
            PlanSize.Require(network);

        var incumbent = new RatesIncumbent(sharing, limits, settings.Gap);
        var statistics = Improve(incumbent, PriceList.Recall(sharing, warmStart), control);
        return (incumbent.ToSolution() with { Statistics = statistics }).WithWarnings(routes.Warnings);

        (Sharing, RateLimits) Share(FirstRoutes first)
        {
            var shared = new Sharing(network, reach, first.Paths, settings.MaxUtilization, control);
            return (shared, new(shared));
        }
    }
}
