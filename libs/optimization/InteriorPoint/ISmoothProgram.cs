namespace Mesh.Optimization;

/// <summary>
/// Minimise f(x) subject to g(x) ≤ 0, all convex and smooth. It is scaled so that the gradient of f is about 1 in sum,
/// and a change of 1 in a variable or a row is large but not wild, as with logarithms.
/// </summary>
public interface ISmoothProgram
{
    /// <summary>The room to make for the entries of an expansion; 0 if that is not known.</summary>
    int MaxEntries => 0;

    /// <summary>Fills in the expansion at a point. Every call adds the same entries in the same order.</summary>
    void Expand(ReadOnlySpan<double> point, ReadOnlySpan<double> multipliers, Expansion expansion);
}

/// <summary>A program to second order: g, its Jacobian, ∇f, and the Hessian of f + multipliers · g.</summary>
public sealed class Expansion(int variables, int rows, int entries = 0)
{
    private bool _patternKnown;

    public double[] Gradient { get; } = new double[variables];

    public double[] Rows { get; } = new double[rows];

    /// <summary>The Hessian's diagonal, followed by room for that of the rows.</summary>
    public double[] Diagonal { get; } = new double[variables + rows];

    /// <summary>Entries off the diagonal of [H Jᵀ; J ·], by their places in it.</summary>
    internal List<int> EntryRows { get; } = new(entries);

    internal List<int> EntryColumns { get; } = new(entries);

    internal List<double> Entries { get; } = new(entries);

    /// <summary>Adds to the derivative of a row by a variable.</summary>
    public void AddSlope(int row, int variable, double value) => AddCurvature(Gradient.Length + row, variable, value);

    /// <summary>Adds to the Hessian at a pair of different variables, and so at its mirror image.</summary>
    public void AddCurvature(int one, int other, double value)
    {
        Entries.Add(value);
        if (_patternKnown)
            return;
        EntryRows.Add(one);
        EntryColumns.Add(other);
    }

    internal void Renew(ISmoothProgram program, ReadOnlySpan<double> point, ReadOnlySpan<double> multipliers)
    {
        Array.Clear(Gradient);
        Array.Clear(Diagonal);
        Entries.Clear();
        program.Expand(point, multipliers, this);
        _patternKnown = true;
    }
}
