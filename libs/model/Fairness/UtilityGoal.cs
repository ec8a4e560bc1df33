using Mesh.Numerics;

namespace Mesh.Model;

/// <summary>Alpha-fair utility: Σ weight × U(rate), with each flow's own alpha.</summary>
public sealed class UtilityGoal(Claim[] claims) : Goal(claims)
{
    /// <summary>Above this alpha, what a fast flow gains is lost in the rounding of what a slow one has.</summary>
    private const double SteepAlpha = 2;

    private readonly double? _commonAlpha = claims.DistinctBy(claim => claim.Alpha).ToArray() is [var only]
        ? only.Alpha
        : null;
    private readonly bool _steep = claims.Any(claim => claim.Alpha > SteepAlpha);

    public static double Utility(double rate, double alpha) =>
        alpha == 1 ? Math.Log(rate) : Math.Pow(rate, 1 - alpha) / (1 - alpha);

    /// <summary>The rate at which a flow's marginal utility is its cost, kept within its limits.</summary>
    public static double RateAt(Claim claim, double cost) => Math.Max(
        claim.Floor,
        Math.Min(
            claim.Ceiling,
            claim.Alpha == 1 ? claim.Weight / cost
            : claim.Alpha == 0 ? (cost < claim.Weight ? claim.Ceiling : 0)
            : Math.Pow(claim.Weight / cost, 1 / claim.Alpha)));

    /// <summary>Refuses an alpha so large that utilities cannot be told apart.</summary>
    /// <param name="worth">Σ rate × slope, at rates near the answer.</param>
    public static void RequireInRange(double worth)
    {
        if (!(worth is > 1e-280 and < 1e280))
        {
            throw new InvalidInputException(
                "fairness.alpha",
                "the utility went past the range of a number; lower the alpha here or on the flows, or use maxMin");
        }
    }

    public override double Value(ReadOnlySpan<double> rates) => Value(rates, 1);

    public override double Gap(ReadOnlySpan<double> rates, double bound)
    {
        var value = Value(rates);
        if (value >= bound)
            return 0;
        if (_commonAlpha == 1)
            return double.ExpM1((bound - value) / Claims.Sum(claim => claim.Weight));
        if (_commonAlpha is { } alpha)
            return bound / value > 0 ? Math.Pow(bound / value, 1 / (1 - alpha)) - 1 : double.PositiveInfinity;

        // Bisection on the logarithm of the gap gives small and large gaps the same relative accuracy.
        double low = -40, high = 40;
        if (!(Value(rates, 1 + Math.Exp(high)) >= bound))
            return double.PositiveInfinity;
        while (high - low > 1e-9)
        {
            var middle = (low + high) / 2;
            (low, high) = Value(rates, 1 + Math.Exp(middle)) < bound ? (middle, high) : (low, middle);
        }

        return Math.Exp(high);
    }

    /// <summary>
    /// Lagrangian duality gives a bound at any scale of the prices, and the least where spending meets budget.
    /// </summary>
    public override double Bound(ReadOnlySpan<double> costs, double budget)
    {
        var best = double.PositiveInfinity;
        double low = double.NegativeInfinity, high = double.PositiveInfinity, logScale = 0;
        for (var round = 0; round < 60 && high - low > 1e-13; round++)
        {
            double scale = Math.Exp(logScale), utility = 0, spent = 0;
            for (var flow = 0; flow < costs.Length; flow++)
            {
                var rate = RateAt(Claims[flow], scale * costs[flow]);
                utility += Claims[flow].Weight * Utility(rate, Claims[flow].Alpha);
                spent += costs[flow] * rate;
            }

            var bound = utility + scale * (budget * Rounding - spent);
            if (bound < best && double.IsFinite(bound))
                best = bound;
            var excess = Math.Log(spent / budget);
            if (!(Math.Abs(excess) > 1e-9))
                break;

            // With one alpha and no limit in play, the first step is exact. Otherwise bracket the root, then halve.
            (low, high) = excess > 0 ? (logScale, high) : (low, logScale);
            var step = Math.Clamp(excess, -30, 30) * Math.Max(_commonAlpha ?? 1, 0.01) * (1L << Math.Min(round, 8));
            logScale = double.IsFinite(high - low) ? (low + high) / 2 : Math.Clamp(logScale + step, -700, 700);
        }

        return best;
    }

    public override int[] AddTo(ConcaveProgram program, ReadOnlySpan<double> guesses, double gap, double room)
    {
        var rates = new int[guesses.Length];
        double worth = 0;
        foreach (var (flow, claim) in Claims.Index())
        {
            var start = StartRate(claim, guesses[flow], room);
            var slope = claim.Weight * Math.Pow(start, -claim.Alpha);
            rates[flow] = AddRate(program, claim, start, slope, claim.Alpha, room);
            worth += slope * start;
        }

        RequireInRange(worth);
        foreach (var rate in _steep ? rates : [])
        {
            var start = program.Guess(rate) * (1 - room);
            var row = program.AddRow(0, room * start);
            program.Add(row, program.AddVariable(start, SpareWeight(gap) * worth / rates.Length / start, alpha: 1), 1);
            program.Add(row, rate, -1);
        }

        return rates;
    }

    public override double Precision(double gap) => _steep ? SpareWeight(gap) / 10 : gap;

    private double Value(ReadOnlySpan<double> rates, double factor)
    {
        double sum = 0;
        for (var flow = 0; flow < rates.Length; flow++)
            sum += Claims[flow].Weight * Utility(factor * rates[flow], Claims[flow].Alpha);
        return sum;
    }
}
