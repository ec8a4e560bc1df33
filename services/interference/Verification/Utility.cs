using MathNet.Numerics.RootFinding;
using Mesh.V1;

namespace Mesh.Interference;

/// <summary>The fairness objective, over the flows that have a route.</summary>
internal sealed class Utility : IObjective
{
    /// <summary>Growth by e to this power takes any double to any other.</summary>
    private const double WidestLogGrowth = 1500;

    /// <summary>
    /// If all rates grow by a factor g, the flows of one alpha have sum · g^power / power, where power is 1 − alpha and
    /// sum is Σ w·x^power; those of alpha 1 gain sum · ln g. Max-min grows as alpha 0 does.
    /// </summary>
    private readonly (double Power, double Sum)[] _terms;

    private readonly double _logarithms;

    private Utility(double value, double logarithms, (double Power, double Sum)[] terms) =>
        (Value, _logarithms, _terms) = (value, logarithms, terms);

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
            return new(least, 0, [(1, least)]);
        }

        double value = 0, logarithms = 0;
        var sums = new Dictionary<double, double>();
        foreach (var (flow, rate) in served)
        {
            if (rate == 0 && flow.Alpha >= 1)
                audit.Verdict.AddForFlow(ViolationKind.Rate, flow.Id, "has a route, but gets nothing");
            var power = 1 - flow.Alpha;
            var term = flow.Weight * Math.Pow(rate, power);
            logarithms += power == 0 ? flow.Weight * Math.Log(rate) : 0;
            value += power == 0 ? 0 : term / power;
            sums[power] = sums.GetValueOrDefault(power) + term;
        }

        return new(value + logarithms, logarithms, [.. sums.Select(sum => (sum.Key, sum.Value))]);
    }

    public double GapTo(double bound)
    {
        var underflowed = Sensitivity < double.Epsilon / Tolerance.Relative / Tolerance.Relative
            && _terms.Any(term => term.Power < 0);
        if (!double.IsFinite(Value) || double.IsNaN(bound) || underflowed)
            return double.NaN;
        if (bound == Value || double.IsInfinity(bound))
            return bound == Value ? 0 : Math.Max(bound, -1);

        // Utility rises with the common growth of all rates, so bisection finds where it meets the bound.
        if (Excess(WidestLogGrowth) <= 0 || Excess(-WidestLogGrowth) >= 0)
            return bound > Value ? double.PositiveInfinity : -1;
        Bisection.TryFindRoot(Excess, -WidestLogGrowth, WidestLogGrowth, 1e-17, maxIterations: 70, out var root);
        return double.ExpM1(root);

        double Excess(double logGrowth) => _logarithms - bound + _terms.Where(term => term.Sum > 0)
            .Sum(term => term.Sum * (term.Power == 0 ? logGrowth : Math.Exp(term.Power * logGrowth) / term.Power));
    }
}
