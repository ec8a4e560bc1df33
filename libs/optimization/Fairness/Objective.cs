using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>One flow's part in an objective. Rates are in Mbit/s.</summary>
/// <param name="MaxRate">Infinite when it has none.</param>
/// <param name="Ceiling">A rate that no plan can exceed, whether through the maximum or for want of capacity.</param>
public readonly record struct FlowUtility(double Weight, double Alpha, double MinRate, double MaxRate, double Ceiling)
{
    public static FlowUtility Of(NetworkFlow flow, double ceiling) =>
        new(flow.Weight, flow.Alpha, flow.MinRate, flow.MaxRate, Math.Min(ceiling, flow.MaxRate));

    public double ValueAt(double rate) => Weight * AlphaFairness.Utility(rate, Alpha);

    /// <summary>The utility gained per Mbit/s at a rate.</summary>
    public double SlopeAt(double rate) => Alpha == 1 ? Weight / rate : Weight * Math.Pow(rate, -Alpha);

    /// <summary>The rate at which the slope is a cost, kept within the limits.</summary>
    public double RateAt(double cost) => Math.Max(MinRate, Math.Min(
        Ceiling,
        Alpha == 1 ? Weight / cost : Alpha == 0 ? (cost < Weight ? Ceiling : 0) : Math.Pow(Weight / cost, 1 / Alpha)));

    public bool IsMetBy(double rate) => rate >= MinRate * (1 - Objective.MinRateTolerance);
}

/// <summary>A bound from prices, and the factor that turns those prices into slopes of the objective.</summary>
public readonly record struct DualBound(double Value, double Scale);

/// <summary>What rates are chosen for: how to score them, optimise them, and bound them from prices.</summary>
public abstract class Objective(FlowUtility[] utilities)
{
    /// <summary>A rate may miss its minimum by this share: a tenth of what verification forgives.</summary>
    public const double MinRateTolerance = 1e-7;

    /// <summary>Widens a budget by more than the rounding of any sum that went into it.</summary>
    protected const double Rounding = 1 + 1e-12;

    public FlowUtility[] Utilities => utilities;

    public bool HasMinRates { get; } = utilities.Any(utility => utility.MinRate > 0);

    public static Objective For(Network network, FlowUtility[] utilities) =>
        network.MaxMin ? new MaxMinFairness(utilities) : new AlphaFairness(utilities);

    public abstract double Value(double[] rates);

    /// <summary>The objective gained as all rates grow, per share of growth.</summary>
    public abstract double Scale(double[] rates);

    /// <summary>The share by which all rates must grow to have some value; below 0 if they must shrink.</summary>
    public double Growth(double[] rates, double target) => Growth(rates, Value(rates), target);

    /// <summary>The share by which all rates must grow to lift their value to a bound; at least 0.</summary>
    public double Gap(double[] rates, double bound) =>
        Value(rates) is var value && value >= bound ? 0 : Growth(rates, value, bound);

    /// <summary>
    /// The best value of any rates with Σ cost × rate ≤ budget, or a little more. If every plan obeys that one
    /// inequality, this is a proof, however the prices behind it were found.
    /// </summary>
    public abstract DualBound Bound(double[] costs, double budget);

    /// <summary>The rates that flows would choose at the costs that a bound came from.</summary>
    public abstract double[] Demand(double[] costs, DualBound bound);

    /// <summary>
    /// A bound may lean on ceilings, of which a certificate knows nothing. This is what each flow would have to pay,
    /// beyond its scaled cost, to stay under its ceiling by choice.
    /// </summary>
    public abstract double[] CeilingPrices(double[] costs, DualBound bound);

    /// <summary>Adds the objective, and a variable for each flow's rate, to a program.</summary>
    /// <param name="guesses">Rates above 0.</param>
    /// <param name="gap">The gap that the caller wants to prove.</param>
    /// <param name="slack">How far, as a share, to keep the start from limits.</param>
    public abstract int[] AddTo(ConcaveProgram program, double[] guesses, double gap, double slack);

    /// <summary>How accurately to solve the program, for a gap that the caller wants to prove.</summary>
    public abstract double Precision(double gap);

    public Objective WithoutCeilings() => Over([.. utilities.Select(own => own with { Ceiling = own.MaxRate })]);

    public bool MeetsMinRates(double[] rates) =>
        !HasMinRates || utilities.Zip(rates).All(flow => flow.First.IsMetBy(flow.Second));

    /// <param name="value">That of the rates.</param>
    protected abstract double Growth(double[] rates, double value, double target);

    protected abstract Objective Over(FlowUtility[] others);

    /// <summary>
    /// The weight, relative to the objective, of a proportionally fair term that hands out capacity to which the
    /// objective itself is blind. It costs the objective at most this share.
    /// </summary>
    protected static double SpareWeight(double gap) => Math.Clamp(gap / 10, 1e-8, 1e-3);

    protected static double StartRate(FlowUtility utility, double guess, double slack) =>
        Math.Max(Math.Min(guess, utility.MaxRate * (1 - slack)), utility.MinRate * (1 + slack));

    /// <summary>A hair below the minimum rate, so that equal limits still leave an interior.</summary>
    protected static double LowerLimit(FlowUtility utility) => utility.MinRate * (1 - MinRateTolerance / 10);

    protected static void AddMaxRate(ConcaveProgram program, FlowUtility utility, int rate, double slack)
    {
        if (utility.MaxRate <= utility.Ceiling)
            program.Add(program.AddRow(utility.MaxRate, slack * program.Guess(rate)), rate, 1);
    }
}
