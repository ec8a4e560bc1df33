using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// The parts' bounds as one proof, and as prices. A bound that anyone can check is preferred to a tighter one from the
/// exact search, unless only that proves the gap, or it narrows an unproven one.
/// </summary>
internal sealed class WholeProof
{
    /// <summary>The search narrows a gap if it leaves less than this share of it.</summary>
    private const double Narrower = 0.99;

    private readonly Network _network;
    private readonly Installer[] _parts;
    private readonly PricedBound[] _certified;

    /// <param name="gapUnder">The plan's gap under a bound for each part.</param>
    public WholeProof(Network network, Installer[] parts, Func<PricedBound[], double> gapUnder, double wantedGap)
    {
        (_network, _parts) = (network, parts);
        Bounds = _certified = Array.ConvertAll(parts, part => part.Incumbent.Certify());
        PricedBound[] tightest = [.. parts.Zip(_certified, (part, certified) => part.Incumbent.Proven < certified.Value
            ? part.Incumbent.Tightest.WithoutCeilings(part.Part, part.Incumbent.Objective, part.Incumbent.Cheapest)
            : certified)];
        var gap = gapUnder(_certified);
        if (gap > wantedGap && gapUnder(tightest) <= Math.Max(wantedGap, Narrower * gap))
            Bounds = tightest;
    }

    /// <summary>For each part, the bound that the plan states.</summary>
    public PricedBound[] Bounds { get; }

    /// <summary>The groups that the prices name are the certificate's, since the exact search has none.</summary>
    public (DualProof Proof, ShadowPrices Prices) Write(double objectiveScale)
    {
        var (budgets, prices) = (new List<BudgetPrice>(), new double[_network.Links.Length]);
        foreach (var (part, bound) in Binding(_certified))
            budgets.AddRange(bound.Budgets(part.Part, Price(part, bound)));
        if (Bounds != _certified)
        {
            Array.Clear(prices);
            foreach (var (part, bound) in Binding(Bounds))
                Price(part, bound);
        }

        return (new(budgets, IsComplete: Bounds == _certified), new(prices, budgets, objectiveScale));

        double[] Price(Installer part, PricedBound bound)
        {
            var own = bound.LinkPrices(part.Best!.Traffic.Loads, part.Incumbent.Cheapest);
            foreach (var (link, price) in part.Part.NetworkLinks.Zip(own))
                prices[link.Value] = price;
            return own;
        }
    }

    /// <summary>Under max-min only the worst part sets the objective, so capacity elsewhere is worth nothing.</summary>
    private IEnumerable<(Installer Part, PricedBound Bound)> Binding(PricedBound[] bounds) =>
        _network.MaxMin ? _parts.Zip(bounds).OrderBy(entry => entry.Second.Value).Take(1) : _parts.Zip(bounds);
}
