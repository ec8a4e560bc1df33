using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Rates;

/// <summary>Prices on budgets, in the form of a certificate.</summary>
internal static class RatesCertificate
{
    /// <summary>A budget as a certificate states it, where a price is that of a whole frame.</summary>
    public static BudgetPrice Priced(this Sharing sharing, int budget, double price) => new(
        Array.ConvertAll(sharing.LinksOfBudget[budget].ToArray(), link => sharing.Links[link]),
        sharing.Budgets[budget] is { Kind: BudgetKind.Air, Detail: var channel } ? channel : null,
        sharing.Frames[budget], price * sharing.Utilization);

    /// <summary>
    /// Poor prices leave a bound that leans on ceilings, which a certificate cannot. So the smallest budget of each
    /// such flow's slowest link is raised by what its ceiling was worth.
    /// </summary>
    /// <param name="prices">Scaled.</param>
    /// <returns>Whether any was raised.</returns>
    public static bool PriceCeilings(this Sharing sharing, Objective objective, double[] prices, double bound)
    {
        var extra = objective.CeilingPrices(sharing.Costs(prices), new(bound, prices.Any(price => price > 0) ? 1 : 0));
        foreach (var (flow, price) in extra.Index().Where(flow => flow.Item > 0))
        {
            var link = sharing.LinksOfFlow[flow].ToArray().MaxBy(link => sharing.Airtime[link]);
            var budget = sharing.BudgetsOfLink[link].ToArray().MinBy(budget => sharing.Frames[budget]);
            prices[budget] += price / sharing.Airtime[link];
        }

        return extra.Any(price => price > 0);
    }
}
