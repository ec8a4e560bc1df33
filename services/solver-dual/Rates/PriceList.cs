using Mesh.Model;

namespace Mesh.SolverDual.Rates;

/// <summary>The budgets that have a price: what an answer reports, and what the next solve starts from.</summary>
internal sealed class PriceList(Sharing sharing, double[] prices)
{
    private readonly (Budget Budget, double Price)[] _entries =
        [.. sharing.Budgets.Zip(prices).Where(entry => entry.Second > 0)];

    /// <summary>For each budget, its price in an earlier answer, or 0.</summary>
    public static double[] Recall(Sharing sharing, Earlier? earlier)
    {
        if (earlier?.Solution.Memo is not PriceList list)
            return new double[sharing.Budgets.Length];
        var prices = list._entries.ToLookup(entry => entry.Budget.After(earlier), entry => entry.Price);
        return Array.ConvertAll(sharing.Budgets, budget => prices[budget].Sum());
    }

    public List<NodePrice> OfNodes(int channels) =>
    [
        .. _entries.Where(entry => entry.Budget.Kind is BudgetKind.Air or BudgetKind.Radios)
            .GroupBy(entry => entry.Budget.Owner).OrderBy(node => node.Key).Select(node =>
            {
                var (radios, air) = (0.0, new double[channels]);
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
