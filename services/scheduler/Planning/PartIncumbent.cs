using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>The best plan and the best bound found so far for one objective on one part.</summary>
internal sealed class PartIncumbent : Incumbent<Allocation>
{
    private readonly Part _part;
    private Allocation? _best;

    /// <param name="prices">With charges.</param>
    public PartIncumbent(Part part, Objective objective, Prices prices, SolveControl control)
        : base(Sense.Maximize)
    {
        (_part, Objective) = (part, objective);
        Cheapest = new(part, control);
        Tightest = Checkable = PricedBound.Of(prices, objective, Cheapest);
        Tighten(Tightest.Value);
    }

    public Objective Objective { get; }

    /// <summary>The cheapest paths under the prices last considered.</summary>
    public CheapestPaths Cheapest { get; }

    public PricedBound Tightest { get; private set; }

    /// <summary>The best bound that rests on no search.</summary>
    public PricedBound Checkable { get; private set; }

    public Prices Prices => Tightest.Prices;

    public override double Gap => Objective.Gap(Best.Traffic.Rates, Bound);

    /// <summary>For traffic that need not fit any schedule.</summary>
    public double GapOf(Traffic traffic) => Objective.Gap(traffic.Rates, Proven);

    public void Consider(Allocation? allocation)
    {
        if ((_best = _best?.OrBetter(allocation) ?? allocation) is not null)
            Offer(_best, _best.Value, evenIfWorse: true);
    }

    public void Consider(Prices prices)
    {
        var bound = PricedBound.Of(prices, Objective, Cheapest);
        if (Tighten(bound.Value))
            Tightest = bound;
        if (prices.Charges is not null && bound.Value < Checkable.Value)
            Checkable = bound;
    }

    /// <summary>The checkable bound in the form of a certificate, which cannot lean on any flow's ceiling.</summary>
    public PricedBound Certify() => Checkable.WithoutCeilings(_part, Objective, Cheapest);

    /// <summary>A flow that misses its minimum frees capacity, which is worth what the flow would have paid.</summary>
    protected override double Tolerance(Allocation solution, double share) =>
        share * Objective.Scale(solution.Traffic.Rates) + Tightest.Scale * Objective.Utilities
            .Select((own, flow) => Tightest.Costs[flow] * Math.Max(0, own.MinRate - solution.Traffic.Rates[flow]))
                .Sum();
}
