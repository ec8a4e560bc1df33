using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Rates;

/// <summary>
/// Who spends what: the constraints A x ≤ size on the rates x. A is kept as its two factors, flows × links and
/// links × budgets, which are much smaller than their product. Flows and links are only those that carry traffic, known
/// by their positions here.
/// </summary>
internal sealed class Sharing
{
    /// <summary>The budgets of <c>rates</c>, on some routes.</summary>
    public Sharing(Network network, Reach reach, int[][] routes, double utilization, SolveControl control)
        : this(
            network, routes, link => FixedRoutes.AirtimeOf(network.Links[link]),
            links => BudgetTable.Of(network, reach, links, control), utilization)
    {
    }

    /// <param name="budgetsOf">The budgets that some links spend.</param>
    public Sharing(
        Network network, int[][] routes, Func<int, double> airtimeOf, Func<int[], BudgetTable> budgetsOf,
        double utilization = 1)
    {
        (Network, Utilization) = (network, utilization);
        Flows = [.. Enumerable.Range(0, routes.Length).Where(f => routes[f].Length > 0).Select(f => new FlowIndex(f))];
        int[][] taken = [.. Flows.Select(flow => routes[flow.Value])];
        Routes = Array.ConvertAll(taken, route => Array.ConvertAll(route, link => new LinkIndex(link)));
        var users = IndexLists.From(taken).Transpose(network.Links.Length);
        int[] used = [.. Enumerable.Range(0, users.Count).Where(link => !users[link].IsEmpty)];
        Links = Array.ConvertAll(used, link => new LinkIndex(link));
        Airtime = [.. used.Select(airtimeOf)];
        FlowsOfLink = users.Only(used);
        LinksOfFlow = FlowsOfLink.Transpose(Flows.Length);

        (Budgets, Frames, LinksOfBudget) = budgetsOf(used);
        Sizes = Array.ConvertAll(Frames, count => count * utilization);
        BudgetsOfLink = LinksOfBudget.Transpose(Links.Length);
    }

    public Network Network { get; }

    public double Utilization { get; }

    public FlowIndex[] Flows { get; }

    public LinkIndex[][] Routes { get; }

    public LinkIndex[] Links { get; }

    /// <summary>For each link, the share of a frame that one Mbit/s takes.</summary>
    public double[] Airtime { get; }

    public Budget[] Budgets { get; }

    public int[] Frames { get; }

    /// <summary>For each budget, the frames that may be spent. They may be tuned between solves.</summary>
    public double[] Sizes { get; }

    public IndexLists FlowsOfLink { get; }

    public IndexLists LinksOfFlow { get; }

    public IndexLists LinksOfBudget { get; }

    public IndexLists BudgetsOfLink { get; }

    /// <summary>A x: for each budget, the airtime that the rates take.</summary>
    public double[] Spent(double[] rates) => Sums(LinksOfBudget, TimesAirtime(Sums(FlowsOfLink, rates)));

    /// <summary>For each link, the price of one Mbit/s.</summary>
    public double[] LinkCosts(double[] prices) => TimesAirtime(Sums(BudgetsOfLink, prices));

    /// <summary>Aᵀ p: for each flow, the price of one Mbit/s.</summary>
    public double[] Costs(double[] prices) => Sums(LinksOfFlow, LinkCosts(prices));

    /// <summary>For each flow, the least value among the budgets that it spends.</summary>
    public double[] LeastOfBudgets(double[] values) => Minima(LinksOfFlow, Minima(BudgetsOfLink, values));

    /// <summary>For each budget, the least value among the flows that spend it.</summary>
    public double[] LeastOfFlows(double[] values) => Minima(LinksOfBudget, Minima(FlowsOfLink, values));

    /// <summary>For each flow, the rate of its slowest link.</summary>
    public double[] Narrowest() => Minima(LinksOfFlow, Array.ConvertAll(Airtime, airtime => 1 / airtime));

    private double[] TimesAirtime(double[] ofLinks)
    {
        for (var link = 0; link < ofLinks.Length; link++)
            ofLinks[link] *= Airtime[link];
        return ofLinks;
    }

    private static double[] Sums(IndexLists lists, double[] values)
    {
        var sums = new double[lists.Count];
        for (var list = 0; list < sums.Length; list++)
        {
            double sum = 0;
            foreach (var item in lists[list])
                sum += values[item];
            sums[list] = sum;
        }

        return sums;
    }

    private static double[] Minima(IndexLists lists, double[] values)
    {
        var minima = new double[lists.Count];
        for (var list = 0; list < minima.Length; list++)
        {
            var least = double.PositiveInfinity;
            foreach (var item in lists[list])
                least = double.MinNative(least, values[item]);
            minima[list] = least;
        }

        return minima;
    }
}
