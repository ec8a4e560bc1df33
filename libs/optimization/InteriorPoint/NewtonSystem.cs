using Mesh.Numerics;

namespace Mesh.Optimization;

/// <summary>
/// The rows of a program, scaled, and the system [H Aᵀ; A −G] on them. It is factored whole rather than reduced to
/// normal equations, so that the ordering decides case by case whether a row or a variable goes first: a flow's row,
/// a precedence between two windows and a variable that is in every row each cost only what they must.
/// </summary>
internal sealed class NewtonSystem : IDisposable
{
    private readonly int[] _rows, _columns;
    private readonly double[] _entries, _diagonal, _shifted, _right, _residual;
    private readonly int _variables;
    private SparseCholesky? _cholesky;

    public NewtonSystem(ConcaveProgram program)
    {
        var (terms, size) = (program.Terms, program.Size);
        _variables = program.Variables.Count;
        (_rows, _columns, _entries) = (new int[terms.Count], new int[terms.Count], new double[terms.Count]);
        (_diagonal, _shifted, _right, _residual) =
            (new double[size], new double[size], new double[size], new double[size]);
        Scales = new double[size];
        for (var variable = 0; variable < _variables; variable++)
            Scales[variable] = program.Variables[variable].Guess;
        for (var row = _variables; row < size; row++)
        {
            Scales[row] =
                Math.Max(program.Rows[row - _variables].LeastSlack, Math.Abs(program.Rows[row - _variables].Bound));
        }
        for (var term = 0; term < terms.Count; term++)
        {
            (_rows[term], _columns[term]) = (_variables + terms[term].Row, terms[term].Variable);
            _entries[term] = terms[term].Factor * Scales[_columns[term]];
            Scales[_rows[term]] = Math.Max(Scales[_rows[term]], Math.Abs(_entries[term]));
        }

        for (var term = 0; term < terms.Count; term++)
            _entries[term] /= Scales[_rows[term]];
    }

    /// <summary>
    /// The unit of each variable, then of each row: in these, guesses and each row's largest term are 1.
    /// </summary>
    public double[] Scales { get; }

    /// <summary>H, then −G.</summary>
    public Span<double> Diagonal => _diagonal;

    /// <summary>Given (z, y), writes (Aᵀy, A z).</summary>
    public void Multiply(ReadOnlySpan<double> vector, Span<double> product)
    {
        product.Clear();
        for (var term = 0; term < _entries.Length; term++)
        {
            int row = _rows[term], column = _columns[term];
            product[row] += _entries[term] * vector[column];
            product[column] += _entries[term] * vector[row];
        }
    }

    /// <summary>Factors with the diagonal moved away from 0, which bounds the growth of rounding errors.</summary>
    /// <param name="priceUnit">The size of a typical price.</param>
    /// <param name="point">
    /// Where the variables are. One that has outgrown its guess is shifted on its new scale.
    /// </param>
    public bool Factor(double priceUnit, ReadOnlySpan<double> point, Func<bool> shouldStop)
    {
        const double Shift = 1e-9;
        for (var j = 0; j < _variables; j++)
            _shifted[j] = _diagonal[j] + Shift * priceUnit / Math.Max(1, point[j] * point[j]);
        for (var i = _variables; i < _diagonal.Length; i++)
            _shifted[i] = _diagonal[i] - Shift / priceUnit;
        _cholesky ??= SparseCholesky.Analyse(_diagonal.Length, _variables, _rows, _columns, shouldStop);
        return _cholesky is not null && _cholesky.Factor(_shifted, _entries, shouldStop);
    }

    /// <summary>
    /// Replaces a right side by its solution. Each refinement takes out most of the shift and the rounding.
    /// </summary>
    public void Solve(Span<double> vector, int refinements)
    {
        vector.CopyTo(_right);
        _cholesky!.Solve(vector);
        for (var round = 0; round < refinements; round++)
        {
            Multiply(vector, _residual);
            for (var i = 0; i < _residual.Length; i++)
                _residual[i] = _right[i] - _residual[i] - _diagonal[i] * vector[i];
            _cholesky.Solve(_residual);
            for (var i = 0; i < _residual.Length; i++)
                vector[i] += _residual[i];
        }
    }

    public void Dispose() => _cholesky?.Dispose();
}
