using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Rates;

/// <summary>
/// The best valid rates and the best proven bound so far. It trusts nothing that it is offered: rates are fitted to the
/// budgets, and any prices p ≥ 0 give a bound, since all valid rates obey Σ cost × rate ≤ Σ p × size.
/// </summary>
internal sealed class RatesIncumbent : Incumbent<double[]>
{
    /// <summary>Rounding hides any smaller gap.</summary>
    private const double FinestGap = 1e-11;

    private double[] _prices;

    public RatesIncumbent(Sharing sharing, RateLimits limits, double wantedGap)
        : base(Sense.Maximize)
    {
        (Sharing, Limits) = (sharing, limits);
        WantedGap = Math.Max(wantedGap, FinestGap);
        Objective = Objective.For(sharing.Network, limits.Utilities);
        Offer(limits.Rough, _prices = new double[sharing.Budgets.Length]);
    }

    public Sharing Sharing { get; }

    public RateLimits Limits { get; }

    public Objective Objective { get; }

    public double WantedGap { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>For each budget, the price behind the bound.</summary>
    public IReadOnlyList<double> Prices => _prices;

    public override double Gap => Objective.Gap(Best, Bound);

    public void Offer(double[] rates, double[] prices)
    {
        var (fitted, bound) = (Limits.Fit(rates), BoundAt(prices, Objective));

        // A pair that proves itself stays together. It may have settled flows that the value's rounding hides.
        var isProven = Objective.Gap(fitted, bound.Value) <= WantedGap;
        Offer(fitted, Objective.Value(fitted), evenIfWorse: isProven);
        Adopt(prices, bound, evenIfWeaker: isProven);
    }

    public PricedRates ToSolution()
    {
        (Objective as AlphaFairness)?.RequireInRange(Best);
        if (Sharing.PriceCeilings(Objective, _prices, Proven))
            Adopt(_prices, BoundAt(_prices, Objective.WithoutCeilings()), evenIfWeaker: true);
        var (paths, linkPrices) = (Solution.NoPaths(Sharing.Network), new double[Sharing.Network.Links.Length]);
        foreach (var (flow, route, rate) in Sharing.Flows.Zip(Sharing.Routes, Best))
            paths[flow.Value] = [new(route, rate)];
        foreach (var (link, cost) in Sharing.Links.Zip(Sharing.LinkCosts(_prices)))
            linkPrices[link.Value] = cost;
        BudgetPrice[] budgets =
            [.. _prices.Index().Where(price => price.Item > 0)
                .Select(price => Sharing.Priced(price.Index, price.Item))];
        return new(paths, Value, new(linkPrices, budgets, Objective.Scale(Best)), new(Sharing, _prices))
        {
            Bound = Bound,
            Gap = Gap,
            Proof = new(budgets),
            Warnings = Warnings,
        };
    }

    protected override double Tolerance(double[] solution, double share) => share * Objective.Scale(solution);

    private void Adopt(double[] prices, DualBound bound, bool evenIfWeaker)
    {
        if (Tighten(bound.Value, evenIfWeaker))
            _prices = Array.ConvertAll(prices, price => bound.Scale * price);
    }

    private DualBound BoundAt(double[] prices, Objective objective) =>
        objective.Bound(Sharing.Costs(prices), prices.Zip(Sharing.Sizes, (price, size) => price * size).Sum());
}
