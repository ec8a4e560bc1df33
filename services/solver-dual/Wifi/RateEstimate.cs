using Mesh.Model;
using Mesh.Optimization;
using Mesh.SolverDual.Rates;

namespace Mesh.SolverDual.Wifi;

/// <summary>What a design is worth. Meeting minimum rates comes first.</summary>
/// <param name="Attainable">The share of the minimum rates that fits, at most 1.</param>
/// <param name="Step">What the value gains when one typical flow's rate grows e-fold.</param>
/// <param name="Prices">By link, where the next estimate starts.</param>
internal sealed record Estimate(double Attainable, double Value, double Step, double[] Prices);

/// <summary>
/// Values a design to about a percent, far sooner than <see cref="NewtonMethod"/> would solve it. Starting from a
/// similar design's prices, each price is multiplied by the share of its budget that is spent. Most designs are dropped
/// after a few rounds, when the prices prove that they are not good enough.
/// </summary>
internal sealed class RateEstimate(WifiPart part, HiddenWeights weights)
{
    private const int Rounds = 30, FirstRounds = 300;

    /// <summary>The search takes alphas beyond these as these, and max-min as the greater.</summary>
    private const double LeastAlpha = 0.5, GreatestAlpha = 4;

    /// <summary>No price starts below this share of the mean, or it could not grow in time.</summary>
    private const double LeastPrice = 0.02;

    private readonly FlowUtility[] _utilities = UtilitiesOf(part.Network);

    /// <summary>About one for each entry of a budget that was read.</summary>
    public long Work { get; private set; }

    /// <param name="wanted">
    /// The least value that is of interest, at the same attainable share as the neighbour's.
    /// </param>
    /// <returns>Null if the design is worth less than that.</returns>
    public Estimate? Of(Design design, Estimate? neighbour = null, double wanted = double.NegativeInfinity)
    {
        var sharing = part.Contention.Share(design, weights, withRadios: false);
        var size =
            sharing.LinksOfBudget.Total + sharing.LinksOfFlow.Total + 10L * (_utilities.Length + sharing.Links.Length);
        Work += 12 * size;
        var attainable = Attainable(sharing);
        if (attainable < neighbour?.Attainable)
            return null;
        if (attainable > neighbour?.Attainable)
            wanted = double.NegativeInfinity;

        var prices = Array.ConvertAll(sharing.Budgets, budget => neighbour?.Prices[budget.Owner] ?? 1);
        var least = Math.Max(LeastPrice * prices.Average(), double.Epsilon);
        prices = Array.ConvertAll(prices, price => Math.Max(price, least));
        var (rates, room, power) = (new double[_utilities.Length], prices, _utilities.Min(own => own.Alpha));
        for (var round = neighbour is null ? FirstRounds : Rounds; round > 0; round--, Work += size)
        {
            if (Respond(sharing, prices, rates) < wanted)
                return null;
            room = sharing.Spent(rates);
            for (var budget = 0; budget < prices.Length; budget++)
            {
                room[budget] = sharing.Sizes[budget] / room[budget];
                prices[budget] /= power == 1 ? room[budget] : Math.Pow(room[budget], power);
            }

            if (part.Control.ShouldStop())
                break;
        }

        double[] fitted = [.. rates.Zip(sharing.LeastOfBudgets(room), (rate, share) => rate * share)
            .Zip(_utilities, (rate, own) => Math.Min(rate, own.Ceiling))];
        var (objective, byLink) = (new AlphaFairness(_utilities), new double[part.Network.Links.Length]);
        foreach (var (budget, price) in sharing.Budgets.Zip(prices))
            byLink[budget.Owner] = price;
        var estimate =
            new Estimate(attainable, objective.Value(fitted), objective.Scale(fitted) / fitted.Length, byLink);
        return estimate.Value < wanted ? null : estimate;
    }

    private static FlowUtility[] UtilitiesOf(Network network)
    {
        var (ceiling, heaviest) = (network.Links.Max(link => link.Capacity), network.Flows.Max(flow => flow.Weight));
        return [.. network.Flows.Select(flow => FlowUtility.Of(flow, ceiling) with
        {
            Alpha = network.MaxMin ? GreatestAlpha : Math.Clamp(flow.Alpha, LeastAlpha, GreatestAlpha),
            Weight = Math.Pow(flow.Weight / heaviest, network.MaxMin ? GreatestAlpha : 1),
        })];
    }

    private double Attainable(Sharing sharing) => Array.TrueForAll(_utilities, own => own.MinRate == 0) ? 1
        : sharing.Sizes.Zip(
            sharing.Spent(Array.ConvertAll(_utilities, own => own.MinRate)), (size, spent) => size / spent)
            .Append(1).Min();

    /// <summary>Sets the rates that the flows want at some prices.</summary>
    /// <returns>The Lagrangian bound of those prices.</returns>
    private double Respond(Sharing sharing, double[] prices, double[] rates)
    {
        var (costs, bound) = (sharing.Costs(prices), 0.0);
        for (var flow = 0; flow < rates.Length; flow++)
        {
            rates[flow] = _utilities[flow].RateAt(costs[flow]);
            bound += _utilities[flow].ValueAt(rates[flow]) - costs[flow] * rates[flow];
        }

        for (var budget = 0; budget < prices.Length; budget++)
            bound += prices[budget] * sharing.Sizes[budget];
        return bound;
    }
}
