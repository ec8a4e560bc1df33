using MathNet.Numerics.RootFinding;
using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>Alpha-fair utility: Σ weight × U(rate), with each flow's own alpha.</summary>
public sealed class AlphaFairness(FlowUtility[] utilities) : Objective(utilities)
{
    /// <summary>Above this alpha, what a fast flow gains is lost in the rounding of what a slow one has.</summary>
    private const double SteepAlpha = 2;

    /// <summary>Gaps and prices are sought by their logarithms, within these.</summary>
    private const double LeastLogGap = -40, MaxLog = 700;

    private const double RootAccuracy = 1e-10, MaxScale = 1e280;

    private readonly double? _commonAlpha = utilities.DistinctBy(own => own.Alpha).ToArray() is [var only]
        ? only.Alpha
        : null;

    private readonly bool _steep = utilities.Any(utility => utility.Alpha > SteepAlpha);

    public static double Utility(double rate, double alpha) =>
        alpha == 1 ? Math.Log(rate) : Math.Pow(rate, 1 - alpha) / (1 - alpha);

    /// <summary>Refuses an alpha so large that utilities cannot be told apart.</summary>
    public void RequireInRange(double[] rates)
    {
        if (rates.Length > 0 && Scale(rates) is not (> 1 / MaxScale and < MaxScale))
        {
            throw new InvalidInputException(
                "fairness.alpha",
                "the utility went past the range of a number; lower the alpha here or on the flows, or use maxMin");
        }
    }

    public override double Value(double[] rates) => Value(rates, factor: 1);

    public override double Scale(double[] rates) =>
        Utilities.Zip(rates, (own, rate) => own.Weight * Math.Pow(rate, 1 - own.Alpha)).Sum();

    /// <summary>Any scale of the prices gives a Lagrangian bound, least where spending meets budget.</summary>
    public override DualBound Bound(double[] costs, double budget)
    {
        var best = new DualBound(double.PositiveInfinity, Scale: 1);

        // With one alpha and no limit in play, spending goes as scale^(−1 / alpha), and one step is exact.
        var first = Overspending(0);
        var step = first * (_commonAlpha is > 0 and var alpha ? alpha : 1);
        if (Math.Abs(first) > RootAccuracy && Overspending(step) is var second && Math.Abs(second) > RootAccuracy)
        {
            var (near, far) = first * second < 0 ? (0, step) : (step, Math.Sign(first) * MaxLog);
            Brent.TryFindRoot(Overspending, Math.Min(near, far), Math.Max(near, far), RootAccuracy, 100, out _);
        }

        return best;

        double Overspending(double logScale)
        {
            double scale = logScale > -MaxLog ? Math.Exp(Math.Min(logScale, MaxLog)) : 0, value = 0, spent = 0;
            for (var flow = 0; flow < costs.Length; flow++)
            {
                var rate = Utilities[flow].RateAt(scale * costs[flow]);
                value += Utilities[flow].ValueAt(rate);
                spent += costs[flow] > 0 ? costs[flow] * rate : 0;
            }

            var bound = value + scale * (budget * Rounding - spent);
            if (bound < best.Value && double.IsFinite(bound))
                best = new(bound, scale);
            return Math.Clamp(Math.Log(spent / budget), -MaxLog, MaxLog);
        }
    }

    public override double[] Demand(double[] costs, DualBound bound) =>
        [.. Utilities.Zip(costs, (own, cost) => own.RateAt(bound.Scale * cost))];

    public override double[] CeilingPrices(double[] costs, DualBound bound) => [.. Utilities.Zip(costs, (own, cost) =>
        own.Ceiling < own.MaxRate ? Math.Max(0, own.SlopeAt(own.Ceiling) - bound.Scale * cost) : 0)];

    public override int[] AddTo(ConcaveProgram program, double[] guesses, double gap, double slack)
    {
        double[] starts = [.. Utilities.Zip(guesses, (utility, guess) => StartRate(utility, guess, slack))];

        var payment = _steep ? TypicalPayment(starts, slack) : 0;
        var rates = new int[starts.Length];
        foreach (var (flow, own) in Utilities.Index())
        {
            var (start, slope) = (starts[flow], payment / starts[flow]);
            rates[flow] = own.Alpha > SteepAlpha
                ? program.AddSteep(
                    start, slope, own.Alpha, LowerLimit(own), Math.Pow(own.Weight / slope, 1 / own.Alpha))
                : program.AddVariable(start, own.SlopeAt(start), own.Alpha, LowerLimit(own));
            AddMaxRate(program, own, rates[flow], slack);
            if (!_steep)
                continue;
            var row = program.AddRow(0, slack * start * (1 - slack));
            program.Add(row, program.AddTieBreaker(start * (1 - slack), SpareWeight(gap) / rates.Length), 1);
            program.Add(row, rates[flow], -1);
        }

        return rates;
    }

    public override double Precision(double gap) => _steep ? SpareWeight(gap) / 10 : gap;

    protected override double Growth(double[] rates, double value, double target)
    {
        if (value == target)
            return 0;
        if (_commonAlpha == 1)
            return double.ExpM1((target - value) / Utilities.Sum(utility => utility.Weight));
        if (_commonAlpha is { } alpha && target / value > 0)
            return Math.Pow(target / value, 1 / (1 - alpha)) - 1;
        if (target < value)
            return _commonAlpha is null && Lack(-MaxLog) > 0 ? double.ExpM1(Root(Lack, -MaxLog, 0)) : -1;
        return _commonAlpha is null && Excess(MaxLog) > 0
            ? Math.Exp(Root(Excess, LeastLogGap, MaxLog))
            : double.PositiveInfinity;

        double Excess(double logGrowth) => Value(rates, 1 + Math.Exp(logGrowth)) - target;

        double Lack(double logFactor) => Math.Min(double.MaxValue, target - Value(rates, Math.Exp(logFactor)));
    }

    protected override Objective Over(FlowUtility[] others) => new AlphaFairness(others);

    /// <summary>Where a monotone function changes its sign, even by a jump.</summary>
    private static double Root(Func<double, double> function, double low, double high)
    {
        Bisection.TryFindRoot(function, low, high, RootAccuracy, maxIterations: 60, out var root);
        return root;
    }

    /// <summary>
    /// A guess at rate × slope at the optimum, since a steep slope at a guessed rate says nothing: that of the mild
    /// flows, if there are any, else what all would pay if they shared one budget.
    /// </summary>
    private double TypicalPayment(double[] starts, double slack) => Math.Clamp(
        Utilities.Zip(starts).Where(flow => flow.First.Alpha <= SteepAlpha).ToList() is [_, ..] mild
            ? mild.Average(flow => flow.Second * flow.First.SlopeAt(flow.Second))
            : Bound([.. starts.Select(start => 1 / start)], starts.Length * Math.Pow(1 - slack, -2)).Scale,
        1 / MaxScale, MaxScale);

    private double Value(double[] rates, double factor)
    {
        double sum = 0;
        for (var flow = 0; flow < rates.Length; flow++)
            sum += Utilities[flow].ValueAt(factor * rates[flow]);
        return sum;
    }
}
