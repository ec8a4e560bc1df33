using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>The best plan and the best bound found so far for one goal on one part.</summary>
internal sealed class Standing
{
    private Allocation? _best;

    public Standing(Part part, Goal goal, Prices prices, SolveControl control)
    {
        (Goal, Cheapest) = (goal, new(part, control));
        Consider(Prices = prices);
    }

    public Goal Goal { get; }

    public Allocation Best => _best ?? throw new InvalidOperationException("No plan has been considered.");

    public double Bound { get; private set; } = double.PositiveInfinity;

    /// <summary>The prices that prove the bound.</summary>
    public Prices Prices { get; private set; }

    /// <summary>The cheapest paths under the prices last considered.</summary>
    public CheapestPaths Cheapest { get; }

    public double Gap => GapOf(Best.Traffic);

    public double GapOf(Traffic traffic) => Goal.Gap(traffic.Rates, Bound);

    public void Consider(Allocation? allocation) => _best = _best?.OrBetter(allocation) ?? allocation;

    public void Consider(Prices prices)
    {
        Cheapest.Find(prices.OfLink);
        if (Goal.Bound(Cheapest.Costs, prices.Budget) is var bound && bound < Bound)
            (Bound, Prices) = (bound, prices);
    }
}
