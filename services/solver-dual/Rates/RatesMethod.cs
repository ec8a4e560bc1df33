using Mesh.Model;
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
    public Features Features => Features.SinglePath | Features.MaxUtilization;

    public Solution Solve(Network network, Reach reach, SolveSettings settings, SolveControl control) =>
        Run(network, reach, settings, control, null);

    public Solution Resolve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, Earlier earlier) =>
        Run(network, reach, settings, control, earlier);

    /// <summary>Offers rates and prices to the standing, which already holds a valid answer.</summary>
    /// <param name="prices">Where to start, for each budget; all 0 when nothing is known.</param>
    /// <returns>The plan's statistics.</returns>
    protected abstract Dictionary<string, double> Improve(Standing standing, double[] prices, SolveControl control);

    /// <exception cref="InvalidInputException">The method cannot solve this network.</exception>
    protected virtual void Check(Network network)
    {
    }

    private Solution Run(Network network, Reach reach, SolveSettings settings, SolveControl control, Earlier? earlier)
    {
        control.Cancelled.ThrowIfCancellationRequested();
        Check(network);
        var sharing = new Sharing(network, reach, settings.MaxUtilization, control);
        if (sharing.Flows.Length == 0)
        {
            RoutedPath[][] none = [.. network.Flows.Select(_ => Array.Empty<RoutedPath>())];
            return new() { Paths = none, Objective = 0, Bound = 0, Gap = 0 };
        }

        var limits = new RateLimits(sharing);
        if (limits.Shortfall is { } shortfall)
            return Solution.Infeasible(network, shortfall);

        var standing = new Standing(sharing, limits, settings.Gap);
        var statistics = Improve(standing, PriceList.Recall(sharing, earlier), control);
        return standing.ToSolution() with { Statistics = statistics };
    }
}
