using Mesh.Model;

namespace Mesh.Interference;

/// <summary>The best objective of any rates within their limits that obey Σ cost × rate ≤ budget, or more.</summary>
internal static class LagrangianBound
{
    /// <summary>A flow of alpha 0 that gains at all gains without limit, so rounding must not decide that.</summary>
    private const double BreakEven = 1 - 1e-10;

    public static double Of(Network network, double[] costs, double budget)
    {
        (NetworkFlow Flow, double Cost)[] served = [.. network.Flows.Zip(costs).Where(entry => entry.First.Routable)];
        return served.Length == 0 ? 0
            : network.MaxMin ? Level(served, budget)
            : budget + served.Sum(entry => Surplus(entry.Flow, entry.Cost));
    }

    /// <summary>The most that a flow's utility can exceed what it pays.</summary>
    private static double Surplus(NetworkFlow flow, double cost)
    {
        var wanted = flow.Alpha > 0 ? Math.Pow(flow.Weight / cost, 1 / flow.Alpha)
            : cost >= flow.Weight * BreakEven ? 0
            : double.PositiveInfinity;
        var rate = Math.Clamp(wanted, flow.MinRate, flow.MaxRate);
        if (double.IsPositiveInfinity(rate) && flow.Alpha <= 1)
            return rate;
        var utility = flow.Alpha == 1 ? Math.Log(rate) : Math.Pow(rate, 1 - flow.Alpha) / (1 - flow.Alpha);
        return flow.Weight * utility - (double.IsFinite(rate) ? cost * rate : 0);
    }

    /// <summary>
    /// A flow pays at least for its minimum, and at least for weight × level. Flows pass from the one to the other in
    /// the order of minimum / weight, and every stage of that is a bound.
    /// </summary>
    private static double Level((NetworkFlow Flow, double Cost)[] served, double budget)
    {
        var order = served.OrderBy(entry => entry.Flow.MinRate / entry.Flow.Weight).ToArray();
        var forMinimums = new double[order.Length + 1];
        for (var next = order.Length - 1; next >= 0; next--)
            forMinimums[next] = forMinimums[next + 1] + order[next].Cost * order[next].Flow.MinRate;

        var (level, perLevel) = (served.Min(entry => entry.Flow.MaxRate / entry.Flow.Weight), 0.0);
        foreach (var (next, (flow, cost)) in order.Index())
        {
            perLevel += cost * flow.Weight;
            if (perLevel > 0)
                level = Math.Min(level, (budget - forMinimums[next + 1]) / perLevel);
        }

        return level;
    }
}
