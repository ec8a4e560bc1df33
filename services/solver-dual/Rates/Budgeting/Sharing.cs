using Mesh.Model;

namespace Mesh.SolverDual.Rates;

/// <summary>
/// Who spends what: the constraints A x ≤ size on the rates x. A is kept as its two factors, flows × links and
/// links × budgets, which are much smaller than their product. Flows and links are only those that carry traffic, known
/// by their positions here.
/// </summary>
internal sealed class Sharing
{
    private readonly IndexLists _linksOfFlow, _budgetsOfLink;

    public Sharing(Network network, Reach reach, double utilization, SolveControl control)
    {
        var routes = FixedRoutes.Of(network, control.Cancelled);
        Network = network;
        Flows = [.. Enumerable.Range(0, routes.Length).Where(flow => routes[flow].Length > 0)];
        Routes = Array.ConvertAll(Flows, flow => routes[flow]);
        var users = IndexLists.From(Routes).Transpose(network.Links.Length);
        Links = [.. Enumerable.Range(0, users.Count).Where(link => !users[link].IsEmpty)];
        Airtime = Array.ConvertAll(Links, link => FixedRoutes.AirtimeOf(network.Links[link]));
        FlowsOfLink = IndexLists.From(Array.ConvertAll(Links, link => users[link].ToArray()));
        _linksOfFlow = FlowsOfLink.Transpose(Flows.Length);

        (Budgets, var frames, LinksOfBudget) = BudgetTable.Of(network, reach, Links, control);
        Sizes = Array.ConvertAll(frames, count => count * utilization);
        _budgetsOfLink = LinksOfBudget.Transpose(Links.Length);
    }

    public Network Network { get; }

    /// <summary>For each flow, its index in the network.</summary>
    public int[] Flows { get; }

    /// <summary>For each flow, its path, by the network's indices.</summary>
    public int[][] Routes { get; }

    /// <summary>For each link, its index in the network.</summary>
    public int[] Links { get; }

    /// <summary>For each link, the share of a frame that one Mbit/s takes.</summary>
    public double[] Airtime { get; }

    public Budget[] Budgets { get; }

    /// <summary>For each budget, the frames that may be spent.</summary>
    public double[] Sizes { get; }

    public IndexLists FlowsOfLink { get; }

    public IndexLists LinksOfBudget { get; }

    /// <summary>A x: for each budget, the airtime that the rates take.</summary>
    public double[] Spent(double[] rates) => Sums(LinksOfBudget, TimesAirtime(Sums(FlowsOfLink, rates)));

    /// <summary>For each link, the price of one Mbit/s.</summary>
    public double[] LinkCosts(double[] prices) => TimesAirtime(Sums(_budgetsOfLink, prices));

    /// <summary>Aᵀ p: for each flow, the price of one Mbit/s.</summary>
    public double[] Costs(double[] prices) => Sums(_linksOfFlow, LinkCosts(prices));

    /// <summary>For each flow, the least value among the budgets that it spends.</summary>
    public double[] LeastOfBudgets(double[] values) => Minima(_linksOfFlow, Minima(_budgetsOfLink, values));

    /// <summary>For each budget, the least value among the flows that spend it.</summary>
    public double[] LeastOfFlows(double[] values) => Minima(LinksOfBudget, Minima(FlowsOfLink, values));

    /// <summary>For each flow, the rate of its slowest link.</summary>
    public double[] Narrowest() => Minima(_linksOfFlow, Array.ConvertAll(Airtime, airtime => 1 / airtime));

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
