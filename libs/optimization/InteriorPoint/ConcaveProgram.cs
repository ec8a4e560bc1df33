namespace Mesh.Optimization;

/// <summary>
/// Maximise Σ φⱼ(zⱼ) subject to A z ≤ b and z ≥ lower, where each slope φⱼ′ is a constant times zⱼ^−α: a linear term
/// for α = 0, and alpha-fair utility otherwise. Every variable comes with a guess. Guesses need not be
/// feasible; they set the scale of everything, and good ones save Newton steps.
/// </summary>
public sealed class ConcaveProgram
{
    internal List<Variable> Variables { get; } = [];

    internal List<Inequality> Rows { get; } = [];

    internal List<(int Row, int Variable, double Factor)> Terms { get; } = [];

    /// <summary>Variables plus rows: the size of the Newton system.</summary>
    public int Size => Variables.Count + Rows.Count;

    /// <param name="guess">Above the lower limit, and above 0.</param>
    /// <param name="slope">φ′ at the guess; above 0 unless <paramref name="alpha"/> is 0.</param>
    public int AddVariable(double guess, double slope = 0, double alpha = 0, double lower = 0) =>
        Add(new(guess, slope, alpha, lower, guess));

    /// <summary>A steep utility, whose slope at the guess may be past the range of numbers.</summary>
    /// <param name="slope">About φ′ at the optimum.</param>
    /// <param name="anchor">Where φ′ is that slope.</param>
    public int AddSteep(double guess, double slope, double alpha, double lower, double anchor) =>
        Add(new(guess, slope, alpha, lower, anchor));

    /// <summary>A logarithm whose weight stays a share of Σ |zⱼ φⱼ′|, wherever that ends up.</summary>
    public int AddTieBreaker(double guess, double share) =>
        Add(new(guess, 0, 1, 0, guess, share));

    /// <param name="leastSlack">The slack to start with if the guesses leave less; above 0.</param>
    public int AddRow(double bound, double leastSlack)
    {
        Rows.Add(new(bound, leastSlack));
        return Rows.Count - 1;
    }

    /// <summary>Adds factor × variable to the left side of a row.</summary>
    public void Add(int row, int variable, double factor) => Terms.Add((row, variable, factor));

    public double Guess(int variable) => Variables[variable].Guess;

    /// <summary>The best point that the interior-point method reaches.</summary>
    public ProgramSolution Solve(Accuracy accuracy, Func<bool> shouldStop)
    {
        using var method = new ConcaveInteriorPoint(this, accuracy);
        return method.Solve(shouldStop);
    }

    private int Add(Variable variable)
    {
        Variables.Add(variable);
        return Variables.Count - 1;
    }

    internal readonly record struct Variable(
        double Guess, double Slope, double Alpha, double Lower, double Anchor, double Share = 0);

    internal readonly record struct Inequality(double Bound, double LeastSlack);
}

/// <summary>Errors are shares of Σ |zⱼ φⱼ′|, which makes them comparable to a gap in rates.</summary>
/// <param name="Gap">Stop at this distance from the optimum.</param>
/// <param name="Infeasibility">And when no row is off by more than this share of its largest term.</param>
public readonly record struct Accuracy(double Gap, double Infeasibility);

/// <summary>An approximate optimum: whoever needs a proof or exact feasibility derives it from this.</summary>
/// <param name="Values">For each variable.</param>
/// <param name="Prices">For each row, the objective gained per unit of its bound; never negative.</param>
public sealed record ProgramSolution(SolverStatus Status, double[] Values, double[] Prices, int Iterations)
{
    public bool WasInterrupted => Status == SolverStatus.Interrupted;
}
