using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>The best plan and the best bound found so far for one goal on one part.</summary>
internal sealed class Standing
{
    /// <param name="start">A plan that meets the goal's floors; may be null if there are none.</param>
    public Standing(Part part, Goal goal, Allocation? start, SolveControl control)
    {
        (Goal, Cheapest) = (goal, new(part, control));
        Consider(Prices = Prices.Flat(part));
        Best = start is null
            ? QuickPlan.Make(part, goal, Cheapest.Paths, control.WithoutTimeLimit())
            : new(goal, start.Traffic, start.Timetable);
    }

    public Goal Goal { get; }

    public Allocation Best { get; private set; }

    public double Bound { get; private set; } = double.PositiveInfinity;

    /// <summary>The prices that prove the bound.</summary>
    public Prices Prices { get; private set; }

    /// <summary>The cheapest paths under the prices last considered.</summary>
    public CheapestPaths Cheapest { get; }

    public double Gap => GapOf(Best.Traffic);

    public double GapOf(Traffic traffic) => Goal.Gap(traffic.Rates, Bound);

    public void Consider(Allocation allocation)
    {
        if (allocation.MeetsFloors && allocation.Value >= Best.Value)
            Best = allocation;
    }

    public void Consider(Prices prices)
    {
        Cheapest.Find(prices.OfLink);
        if (Goal.Bound(Cheapest.Costs, prices.Budget) is var bound && bound < Bound)
            (Bound, Prices) = (bound, prices);
    }
}
