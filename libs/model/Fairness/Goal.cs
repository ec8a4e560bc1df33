using Mesh.Numerics;

namespace Mesh.Model;

/// <summary>What one flow asks of a goal. Rates are in Mbit/s.</summary>
/// <param name="Cap">Its maximum rate; infinite when it has none.</param>
/// <param name="Ceiling">
/// A finite rate that no plan can exceed, whether through the cap or for want of capacity.
/// </param>
public readonly record struct Claim(double Weight, double Alpha, double Floor, double Cap, double Ceiling)
{
    public static Claim Of(NetworkFlow flow, double ceiling) =>
        new(flow.Weight, flow.Alpha, flow.MinRate, flow.MaxRate, Math.Min(ceiling, flow.MaxRate));

    /// <summary>The utility gained per Mbit/s at a rate.</summary>
    public double SlopeAt(double rate) => Alpha == 1 ? Weight / rate : Weight * Math.Pow(rate, -Alpha);
}

/// <summary>
/// What rates are chosen for: how to score them, how to optimise them, and how to bound them from prices.
/// </summary>
public abstract class Goal(Claim[] claims)
{
    /// <summary>A rate may miss its floor by this share: a tenth of what verification forgives.</summary>
    public const double FloorTolerance = 1e-7;

    /// <summary>Widens a budget by more than the rounding of any sum that went into it.</summary>
    protected const double Rounding = 1 + 1e-12;

    public IReadOnlyList<Claim> Claims => claims;

    public bool HasFloors { get; } = claims.Any(claim => claim.Floor > 0);

    public static Goal For(Network network, Claim[] claims) =>
        network.MaxMin ? new MaxMinGoal(claims) : new UtilityGoal(claims);

    public abstract double Value(ReadOnlySpan<double> rates);

    /// <summary>The share by which all rates would have to grow to lift their value to a bound.</summary>
    public abstract double Gap(ReadOnlySpan<double> rates, double bound);

    /// <summary>
    /// The best value of any rates with Σ cost × rate ≤ budget, or a little more. If every plan obeys that one
    /// inequality, this is a proof, however the prices behind it were found.
    /// </summary>
    public abstract double Bound(ReadOnlySpan<double> costs, double budget);

    /// <summary>Adds the objective, and a variable for each flow's rate, to a program.</summary>
    /// <param name="guesses">Rates above 0.</param>
    /// <param name="gap">The gap that the caller wants to prove.</param>
    /// <param name="room">How far, as a share, to keep the start from limits.</param>
    public abstract int[] AddTo(ConcaveProgram program, ReadOnlySpan<double> guesses, double gap, double room);

    /// <summary>How accurately to solve the program, for a gap that the caller wants to prove.</summary>
    public virtual double Precision(double gap) => gap;

    public bool MeetsFloors(ReadOnlySpan<double> rates)
    {
        for (var flow = 0; flow < claims.Length; flow++)
        {
            if (!(rates[flow] >= claims[flow].Floor * (1 - FloorTolerance)))
                return false;
        }

        return true;
    }

    /// <summary>
    /// The weight, relative to the objective, of a proportionally fair term that hands out capacity to which the
    /// objective itself is blind. It costs the objective at most this share.
    /// </summary>
    protected static double SpareWeight(double gap) => Math.Clamp(gap / 10, 1e-8, 1e-3);

    protected static double StartRate(Claim claim, double guess, double room) =>
        Math.Max(Math.Min(guess, claim.Cap * (1 - room)), claim.Floor * (1 + room));

    /// <summary>Limits are a hair wider than given, so that equal ones still leave an interior.</summary>
    protected static int AddRate(
        ConcaveProgram program, Claim claim, double start, double slope, double alpha, double room)
    {
        var rate = program.AddVariable(start, slope, alpha, claim.Floor * (1 - FloorTolerance / 10));
        if (claim.Cap <= claim.Ceiling)
            program.Add(program.AddRow(claim.Cap, room * start), rate, 1);
        return rate;
    }
}
