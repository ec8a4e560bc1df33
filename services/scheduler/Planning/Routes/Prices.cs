namespace Mesh.Scheduler.Planning;

/// <summary>
/// A price for one Mbit/s on each link, with a proof that no schedule sells more than a budget: Σ price × load ≤ budget
/// in every valid plan. Every flow pays at least its cheapest path, and that is what bounds the goal.
/// </summary>
internal sealed record Prices(double[] OfLink, double Budget)
{
    /// <summary>Every node's time and every wire cost the same: weak, but there at once.</summary>
    public static Prices Flat(Part part)
    {
        var prices = new double[part.LinkCount];
        for (var link = 0; link < prices.Length; link++)
            prices[link] = (part.Wired[link] ? 1 : 2) / part.Capacity[link];
        return new(prices, part.Radios.Sum() + part.Wired.Count(wired => wired));
    }
}
