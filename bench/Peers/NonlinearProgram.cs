namespace Mesh.Bench;

/// <summary>A function to minimise under limits on variables and rows, with exact sparse derivatives.</summary>
internal abstract class NonlinearProgram
{
    private readonly List<(int Row, int Variable, double Factor)> _linear = [];

    public List<(double Least, double Most, double Start)> Variables { get; } = [];

    public List<(double Least, double Most)> Rows { get; } = [];

    /// <summary>Where the rows' first derivatives are. Those of the linear terms come first.</summary>
    public IEnumerable<(int Row, int Column)> JacobianEntries =>
        _linear.Select(term => (term.Row, term.Variable)).Concat(CurvedEntries);

    /// <summary>Where the Lagrangian's second derivatives are, in the lower triangle.</summary>
    public List<(int Row, int Column)> HessianEntries { get; } = [];

    /// <summary>The Jacobian's entries that are not constant.</summary>
    protected List<(int Row, int Column)> CurvedEntries { get; } = [];

    protected int LinearTerms => _linear.Count;

    public abstract double Objective(ReadOnlySpan<double> x);

    /// <param name="gradient">All 0 on entry, as is the output of each method below.</param>
    public abstract void Gradient(ReadOnlySpan<double> x, Span<double> gradient);

    public abstract void Hessian(
        ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> entries);

    public virtual void Evaluate(ReadOnlySpan<double> x, Span<double> rows)
    {
        foreach (var (row, variable, factor) in _linear)
            rows[row] += factor * x[variable];
    }

    public virtual void Jacobian(ReadOnlySpan<double> x, Span<double> entries)
    {
        for (var term = 0; term < _linear.Count; term++)
            entries[term] = _linear[term].Factor;
    }

    protected int AddVariable(double least, double most, double start)
    {
        Variables.Add((least, most, start));
        return Variables.Count - 1;
    }

    protected int AddRow(double least, double most)
    {
        Rows.Add((least, most));
        return Rows.Count - 1;
    }

    protected void AddTerm(int row, int variable, double factor) => _linear.Add((row, variable, factor));
}
