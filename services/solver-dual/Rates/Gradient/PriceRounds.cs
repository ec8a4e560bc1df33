using Mesh.Optimization;

namespace Mesh.SolverDual.Rates;

/// <summary>
/// Table I of Wu and Liao, in synchronous rounds: a price follows its budget's overspending, and a source answers with
/// the rate that is best at its path's cost. A budget hears only of the flows that spend it, and a source only of the
/// budgets along its path: every product with <see cref="Sharing"/> is one such exchange.
/// <para>
/// The paper's safe step, 2 / (κ Y W), takes each factor's worst case over the network and all rates. Here each budget
/// takes 1 / Σ a κ Y over its own flows, at their present rates: a is what the flow spends of it, κ how fast the flow's
/// rate falls with its cost, and Y what it spends of all budgets whose price can move. No price falls so far at once
/// that a κ more than doubles. So every round lowers the dual function, from any start.
/// </para>
/// </summary>
internal sealed class PriceRounds
{
    private readonly Sharing _sharing;
    private readonly FlowUtility[] _utilities;
    private readonly double[] _safeFall, _moving, _response, _leeway;
    private double[] _costs;

    /// <param name="utilities">Each with an alpha above 0.</param>
    public PriceRounds(Sharing sharing, FlowUtility[] utilities, double[] prices)
    {
        (_sharing, _utilities, Prices, _moving) = (sharing, utilities, [.. prices], new double[prices.Length]);
        (Rates, _response, _leeway) =
            (new double[utilities.Length], new double[utilities.Length], new double[utilities.Length]);

        // κ goes as cost^−(1 + 1/alpha), so it doubles when the cost falls by this share.
        _safeFall = Array.ConvertAll(utilities, utility => 1 - Math.Pow(2, -utility.Alpha / (1 + utility.Alpha)));
        _costs = AdjustRates();
    }

    public double[] Prices { get; }

    /// <summary>What the sources want at these prices. Until prices settle, that may overspend.</summary>
    public double[] Rates { get; }

    public long Rounds { get; private set; }

    /// <summary>The largest share by which a budget was overspent, or priced yet unspent, in the last round.</summary>
    public double Imbalance { get; private set; } = double.PositiveInfinity;

    /// <returns>Whether any price moved.</returns>
    public bool Advance()
    {
        var spent = _sharing.Spent(Rates);
        var (curvatures, falls) = SafeSteps(spent);
        var moved = false;
        (Rounds, Imbalance) = (Rounds + 1, 0);
        for (var budget = 0; budget < Prices.Length; budget++)
        {
            if (_moving[budget] == 0)
                continue;
            Imbalance = Math.Max(Imbalance, Math.Abs(spent[budget] / _sharing.Sizes[budget] - 1));
            var change = Math.Max((spent[budget] - _sharing.Sizes[budget]) / curvatures[budget], -falls[budget]);
            var price = Math.Max(0, Prices[budget] + change);
            if (price != Prices[budget] && double.IsFinite(price))
                (Prices[budget], moved) = (price, true);
        }

        _costs = AdjustRates();
        return moved;
    }

    private double[] AdjustRates()
    {
        var costs = _sharing.Costs(Prices);
        for (var flow = 0; flow < costs.Length; flow++)
            Rates[flow] = _utilities[flow].RateAt(costs[flow]);
        return costs;
    }

    /// <summary>For each budget, the inverse of its step, and the most by which its price may fall.</summary>
    private (double[] Curvatures, double[] Falls) SafeSteps(double[] spent)
    {
        for (var budget = 0; budget < Prices.Length; budget++)
            _moving[budget] = Prices[budget] > 0 || spent[budget] > _sharing.Sizes[budget] ? 1 : 0;
        var lengths = _sharing.Costs(_moving);
        for (var flow = 0; flow < lengths.Length; flow++)
        {
            // A rate at its ceiling cannot rise, and starts to fall only once its cost reaches its slope there.
            var (utility, rate) = (_utilities[flow], Rates[flow]);
            var held = rate >= utility.Ceiling;
            var cost = held ? Math.Max(_costs[flow], utility.SlopeAt(rate)) : _costs[flow];
            _response[flow] = lengths[flow] * rate / (utility.Alpha * cost);
            _leeway[flow] = held ? double.PositiveInfinity : _safeFall[flow] * cost / lengths[flow];
        }

        return (_sharing.Spent(_response), _sharing.LeastOfFlows(_leeway));
    }
}
