using Mesh.V1;

namespace Mesh.Interference;

/// <summary>The fairness objective, over the flows that have a route.</summary>
internal sealed class Utility : IObjective
{
    /// <summary>Growth by e to this power takes any double to any other.</summary>
    private const double WidestLogGrowth = 1500;

    private const int Bisections = 70;

    /// <summary>
    /// If all rates grow by a factor g, the flows of one alpha gain sum · (g^power − 1) / power, where power is
    /// 1 − alpha and sum is Σ w·x^power; for alpha 1 that is sum · ln g. Max-min grows as alpha 0 does.
    /// </summary>
    private readonly (double Power, double Sum)[] _terms;

    private Utility(double value, (double Power, double Sum)[] terms) => (Value, _terms) = (value, terms);

    public double Value { get; }

    public double Sensitivity => _terms.Sum(term => term.Sum);

    /// <summary>Also rejects each starved flow that takes the utility to minus infinity.</summary>
    public static Utility Of(Audit audit)
    {
        var served = audit.Network.Flows.Zip(audit.Traffic.Rates, (flow, rate) => (Flow: flow, Rate: rate))
            .Where(entry => entry.Flow.Routable).ToList();
        if (audit.Network.MaxMin)
        {
            var least = served.Select(entry => entry.Rate / entry.Flow.Weight).DefaultIfEmpty().Min();
            return new(least, [(1, least)]);
        }

        var value = 0.0;
        var sums = new Dictionary<double, double>();
        foreach (var (flow, rate) in served)
        {
            if (rate == 0 && flow.Alpha >= 1)
                audit.Verdict.AddForFlow(ViolationKind.Rate, flow.Id, "has a route, but gets nothing");
            var power = 1 - flow.Alpha;
            var term = flow.Weight * Math.Pow(rate, power);
            value += power == 0 ? flow.Weight * Math.Log(rate) : term / power;
            sums[power] = sums.GetValueOrDefault(power) + term;
        }

        return new(value, [.. sums.Select(sum => (sum.Key, sum.Value))]);
    }

    public double GapTo(double bound)
    {
        var underflowed = Sensitivity < double.Epsilon / Tolerance.Relative / Tolerance.Relative
            && _terms.Any(term => term.Power < 0);
        if (!double.IsFinite(Value) || double.IsNaN(bound) || underflowed)
            return double.NaN;
        if (bound == Value)
            return 0;

        // Utility rises with the common growth of all rates, so bisection finds where it meets the bound.
        double low = -WidestLogGrowth, high = WidestLogGrowth;
        for (var step = 0; step < Bisections; step++)
        {
            var middle = (low + high) / 2;
            if (Gain(middle) <= bound - Value)
                low = middle;
            else
                high = middle;
        }

        return Math.Exp(low) - 1;
    }

    private double Gain(double logGrowth)
    {
        var gain = 0.0;
        foreach (var (power, sum) in _terms)
        {
            if (sum > 0)
                gain += sum * (power == 0 ? logGrowth : (Math.Exp(power * logGrowth) - 1) / power);
        }

        return gain;
    }
}
