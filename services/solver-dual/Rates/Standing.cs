using Mesh.Model;

namespace Mesh.SolverDual.Rates;

/// <summary>
/// The best valid rates and the best proven bound so far. It trusts nothing that it is offered: rates are fitted to the
/// budgets, and any prices p ≥ 0 give a bound, since all valid rates obey Σ cost × rate ≤ Σ p × size.
/// </summary>
internal sealed class Standing
{
    /// <summary>Rounding hides any smaller gap.</summary>
    private const double FinestGap = 1e-11;

    private readonly List<string> _warnings = [];
    private double[] _prices;
    private double _value, _bound;

    public Standing(Sharing sharing, RateLimits limits, double wantedGap)
    {
        (Sharing, Limits, WantedGap) = (sharing, limits, Math.Max(wantedGap, FinestGap));
        Goal = Goal.For(sharing.Network, limits.Claims);
        Rates = limits.Rough;
        _prices = new double[sharing.Budgets.Length];
        (_value, _bound) = (Goal.Value(Rates), BoundAt(_prices));
        Gap = Goal.Gap(Rates, _bound);
        if (limits.Starved.Length > 0)
        {
            string[] ids = [.. limits.Starved.Select(flow => sharing.Network.Flows[sharing.Flows[flow]].Id)];
            Warn($"The minimum rates of other flows leave next to nothing for {Wording.Some("flow", ids)}.");
        }
    }

    public Sharing Sharing { get; }

    public RateLimits Limits { get; }

    public Goal Goal { get; }

    public double WantedGap { get; }

    public double[] Rates { get; private set; }

    public double Gap { get; private set; }

    public bool IsProven => Gap <= WantedGap;

    public void Offer(double[] rates, double[] prices)
    {
        var fitted = Limits.Fit(rates);
        var (value, bound) = (Goal.Value(fitted), BoundAt(prices));

        // A pair that proves itself stays together. It may also have settled flows that are lost in the value's
        // rounding.
        var proven = Goal.Gap(fitted, bound) <= WantedGap;
        if (proven || value >= _value)
            (Rates, _value) = (fitted, value);
        if (proven || bound <= _bound)
            (_prices, _bound) = ([.. prices], bound);
        Gap = Goal.Gap(Rates, _bound);
    }

    public void Warn(string warning) => _warnings.Add(warning);

    public SolveProgress Progress(string phase) => new(phase, _value, _bound, Gap);

    public Solution ToSolution()
    {
        if (Goal is UtilityGoal)
            UtilityGoal.RequireInRange(Limits.Claims.Zip(Rates, (claim, rate) => rate * claim.SlopeAt(rate)).Sum());

        var network = Sharing.Network;
        RoutedPath[][] paths = [.. network.Flows.Select(_ => Array.Empty<RoutedPath>())];
        foreach (var (flow, index) in Sharing.Flows.Index())
            paths[index] = [new(Sharing.Routes[flow], Rates[flow])];
        var linkPrices = new double[network.Links.Length];
        foreach (var (index, cost) in Sharing.Links.Zip(Sharing.LinkCosts(_prices)))
            linkPrices[index] = cost;
        var list = new PriceList(Sharing, _prices);
        return new()
        {
            Paths = paths,
            Objective = _value,
            Bound = Math.Max(_bound, _value),
            Gap = Gap,
            LinkPrices = linkPrices,
            NodePrices = list.OfNodes(network.Channels),
            Warnings = _warnings,
            Memo = list,
        };
    }

    private double BoundAt(double[] prices) =>
        Goal.Bound(Sharing.Costs(prices), prices.Zip(Sharing.Sizes, (price, size) => price * size).Sum());
}
