using Mesh.Model;
using Mesh.Optimization;
using Mesh.SolverDual.Rates;

namespace Mesh.Bench;

/// <summary>Fair rates on fixed routes: a variable for each flow, a linear row for each budget not implied.</summary>
internal sealed class RatesProgram : UtilityProgram
{
    private readonly Network _network;
    private readonly int[] _flows;
    private readonly int[][] _routes;

    /// <param name="flows">Those that have a route.</param>
    public RatesProgram(Network network, Reach reach, int[] flows)
        : base(new([.. flows.Select(flow => FlowUtility.Of(network.Flows[flow], double.MaxValue))]),
            new double[flows.Length])
    {
        (_network, _flows, _routes) = (network, flows, FixedRoutes.Of(network, CancellationToken.None));
        var users = flows.Index().SelectMany(flow => _routes[flow.Item].Select(link => (Link: link, Flow: flow.Index)))
            .ToLookup(use => use.Link, use => use.Flow);
        int[] links = [.. users.Select(link => link.Key).Order()];
        var table = BudgetTable.Of(network, reach, links, SolveControl.Unlimited);
        double[] evenShares = [.. flows.Select(_ => double.PositiveInfinity)];
        foreach (var (budget, frames) in table.Frames.Index())
        {
            var row = AddRow(double.NegativeInfinity, frames);
            var airtimes = table.Spenders[budget].ToArray().Select(position => links[position])
                .SelectMany(link => users[link].Select(flow => (Flow: flow, Link: network.Links[link])))
                .AggregateBy(use => use.Flow, 0.0, (sum, use) => sum + FixedRoutes.AirtimeOf(use.Link)).ToArray();
            var evenShare = frames / airtimes.Sum(use => use.Value);
            foreach (var (flow, airtime) in airtimes)
            {
                AddTerm(row, flow, airtime);
                evenShares[flow] = Math.Min(evenShares[flow], evenShare);
            }
        }

        // Half of a flow's least even share is well inside every budget.
        for (var flow = 0; flow < flows.Length; flow++)
            Variables[flow] = Variables[flow] with { Start = evenShares[flow] / 2 };
    }

    public static Dictionary<string, object> Options => new()
    {
        ["jac_d_constant"] = "yes",
        ["mu_strategy"] = "adaptive",
        ["bound_push"] = 1e-8,
        ["bound_frac"] = 1e-8,
        ["tol"] = 1e-11,
    };

    /// <summary>The answer in an iterate, scaled to fill the tightest budget; null if it misses a minimum.</summary>
    public Solution? Fit(double[] x)
    {
        var spent = new double[Rows.Count];
        Evaluate(x, spent);
        var fullest = spent.Zip(Rows, (airtime, row) => airtime / row.Most).Max();
        double[] rates = [.. x.Zip(Fairness.Utilities, (rate, utility) => Math.Min(rate / fullest, utility.MaxRate))];
        var paths = Solution.NoPaths(_network);
        foreach (var (flow, rate) in _flows.Zip(rates))
            paths[flow] = [RoutedPath.Of(_routes[flow], rate)];
        return Fairness.MeetsMinRates(rates) ? new(paths, Fairness.Value(rates)) : null;
    }
}
