using Mesh.Model;

namespace Mesh.SolverDual.Rates;

/// <summary>An answer, with the prices that the next solve starts from.</summary>
internal sealed record PricedRates(RoutedPath[][] Paths, double Objective, ShadowPrices Prices, PriceList List)
    : RatesSolution(Paths, Objective, Prices, List.OfNodes());

/// <summary>The budgets that have a price: what an answer reports, and what the next solve starts from.</summary>
internal sealed class PriceList(Sharing sharing, double[] prices)
{
    private readonly (Budget Budget, double Price)[] _entries =
        [.. sharing.Budgets.Zip(prices).Where(entry => entry.Second > 0)];

    /// <summary>For each budget, its price in an earlier answer, or 0.</summary>
    public static double[] Recall(Sharing sharing, WarmStart? warmStart)
    {
        if (warmStart?.Solution is not PricedRates { List: var list })
            return new double[sharing.Budgets.Length];
        var prices = list._entries.ToLookup(entry => entry.Budget.After(warmStart), entry => entry.Price);
        return Array.ConvertAll(sharing.Budgets, budget => prices[budget].Sum());
    }

    public NodePrice[] OfNodes() =>
    [
        .. _entries.Where(entry => entry.Budget.Kind is BudgetKind.Air or BudgetKind.Radios)
            .GroupBy(entry => entry.Budget.Owner).OrderBy(node => node.Key).Select(node =>
            {
                var (radios, air) = (0.0, new double[sharing.Network.Channels]);
                foreach (var (budget, price) in node)
                {
                    if (budget.Kind == BudgetKind.Air)
                        air[budget.Detail] = price;
                    else
                        radios = price;
                }

                return new NodePrice(node.Key, radios, air);
            }),
    ];
}
