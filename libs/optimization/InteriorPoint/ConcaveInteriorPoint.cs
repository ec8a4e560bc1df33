namespace Mesh.Optimization;

/// <summary>
/// The interior-point method on a <see cref="ConcaveProgram"/>. Variables and rows are indexed together, variables
/// first; a variable's slack is its distance from its lower limit. A curved utility also has a <i>slope</i> q of its
/// own, driven to φ′(z) in the form z q^(1/α) = constant: as nearly bilinear as the other products, so that Newton's
/// method copes with rates that must change by orders of magnitude.
/// </summary>
internal sealed class ConcaveInteriorPoint : InteriorPoint, IDisposable
{
    /// <summary>A rate or its slope that falls further than this share in one step takes many to come back.</summary>
    private const double MaxFall = 0.9;

    /// <summary>Below the first gap, solves are refined. Below the second, rounding soon ends all progress.</summary>
    private const double RefinedGap = 1e-5, FinalGap = 1e-6;

    private readonly NewtonSystem _system;
    private readonly Accuracy _accuracy;
    private readonly int _variables, _size;
    private readonly int[] _curved;
    private readonly (int Variable, double Share)[] _tieBreakers;
    private readonly double[] _alpha, _anchor, _slopeAtAnchor, _limit, _direction;
    private readonly double[] _slope, _slopeStep, _slopeError, _slopeTarget;

    // (z, y), the best such so far, and its product with the rows: (Aᵀy, A z).
    private readonly double[] _point, _best, _product;
    private readonly double _objectiveUnit;
    private double _objectiveScale, _scaleAtBest, _complementarity, _gap;

    public ConcaveInteriorPoint(ConcaveProgram program, Accuracy accuracy)
        : base(program.Size, fractionToBoundary: 0.99)
    {
        (_system, _accuracy) = (new(program), accuracy);
        (_variables, _size) = (program.Variables.Count, program.Size);
        (_limit, _point, _best, _product, _direction) = (All(), All(), All(), All(), All());
        (_alpha, _anchor, _slopeAtAnchor, _slope) = (PerVariable(), PerVariable(), PerVariable(), PerVariable());
        (_slopeStep, _slopeError, _slopeTarget) = (PerVariable(), PerVariable(), PerVariable());
        _curved = [.. Enumerable.Range(0, _variables).Where(j => program.Variables[j].Alpha > 0)];
        _tieBreakers = [.. program.Variables.Select((variable, j) => (j, variable.Share)).Where(one => one.Share > 0)];
        _objectiveUnit = program.Variables.Sum(variable => Math.Abs(variable.Slope) * variable.Guess) / _size;
        Start(program);

        double[] All() => new double[_size];
        double[] PerVariable() => new double[_variables];
    }

    /// <summary>While prices still travel by orders of magnitude, errors relative to them need not fall.</summary>
    protected override int Patience => Math.Abs(Math.Log10(_objectiveScale / _scaleAtBest)) > 1 ? int.MaxValue
        : _complementarity < FinalGap * _objectiveScale && !_slopeError.Any(error => error > 1) ? 4
        : base.Patience;

    public ProgramSolution Solve(Func<bool> shouldStop)
    {
        var status = Iterate(shouldStop);
        for (var i = 0; i < _size; i++)
            _best[i] *= i < _variables ? _system.Scales[i] : _objectiveUnit / _system.Scales[i];
        return new(status, _best[.._variables], _best[_variables..], Iterations);
    }

    public void Dispose() => _system.Dispose();

    protected override double Measure()
    {
        for (var i = 0; i < _size; i++)
            _point[i] = i < _variables ? _limit[i] + Slack[i] : Multiplier[i];
        _system.Multiply(_point, _product);

        double mismatch = 0, infeasibility = 0;
        (_objectiveScale, _complementarity) = (0, 0);
        for (var j = 0; j < _variables; j++)
            _objectiveScale += _point[j] * Math.Abs(_slope[j]);
        foreach (var (j, share) in _tieBreakers)
            _slopeAtAnchor[j] = share * _objectiveScale;
        foreach (var j in _curved)
        {
            var (alpha, z) = (_alpha[j], _point[j] / _anchor[j]);
            var ratio = _slopeAtAnchor[j] / _slope[j];
            _slopeError[j] = alpha == 1 ? ratio / z - 1
                : alpha < 1 ? ratio * Math.Pow(z, -alpha) - 1
                : alpha * (Math.Pow(ratio, 1 / alpha) / z - 1);
            var error = Math.Abs(_slopeError[j]);

            // Short of its knee, what a steep utility loses grows as a power of the error.
            var loss = _slopeError[j] > 1 && alpha > 1 ? Math.Pow(1 + error / alpha, alpha) / alpha : 0;
            mismatch += _point[j] * _slope[j] * Math.Max(Math.Min(loss, 1e100), error * Math.Min(1, error / alpha));
        }

        for (var j = 0; j < _variables; j++)
        {
            _complementarity += Slack[j] * Multiplier[j];
            mismatch += _point[j] * Math.Abs(_product[j] - Multiplier[j] - _slope[j]);
        }

        for (var i = _variables; i < _size; i++)
        {
            _complementarity += Slack[i] * Multiplier[i];
            mismatch += Multiplier[i] * Math.Abs(_product[i] + Slack[i] - _limit[i]);
            infeasibility = Math.Max(infeasibility, _product[i] - _limit[i]);
        }

        _gap = (_complementarity + mismatch) / _objectiveScale;
        return Math.Max(_gap / _accuracy.Gap, infeasibility / _accuracy.Infeasibility);
    }

    protected override void KeepIterate()
    {
        _point.CopyTo(_best, 0);
        _scaleAtBest = _objectiveScale;
    }

    protected override bool Factor(Func<bool> shouldStop)
    {
        var diagonal = _system.Diagonal;
        for (var i = 0; i < _size; i++)
            diagonal[i] = i < _variables ? Multiplier[i] / Slack[i] : -Slack[i] / Multiplier[i];
        foreach (var j in _curved)
            diagonal[j] += Curvature(j);
        return _system.Factor(priceUnit: 10 * _objectiveScale / _size, _point, shouldStop);
    }

    protected override void FindDirection(bool isCorrector)
    {
        foreach (var j in _curved)
        {
            var square = isCorrector ? Math.Min(1, _alpha[j]) * SlackStep[j] * _slopeStep[j] / _point[j] : 0;
            var (flatness, limit) = (Flatness(j), _slope[j] / 2);
            var centring = Math.Max(0, CentringTarget[j]) * (1 - 1 / flatness) * _alpha[j] / _point[j];
            _slopeTarget[j] = (_slope[j] * _slopeError[j] + centring) / flatness - Math.Clamp(square, -limit, limit);
        }

        for (var j = 0; j < _variables; j++)
            _direction[j] = _slope[j] + _slopeTarget[j] + CentringTarget[j] / Slack[j] - _product[j];
        for (var i = _variables; i < _size; i++)
            _direction[i] = _limit[i] - _product[i] - CentringTarget[i] / Multiplier[i];
        _system.Solve(_direction, refinements: _gap >= RefinedGap ? 0 : isCorrector ? 2 : 1);

        for (var j = 0; j < _variables; j++)
        {
            SlackStep[j] = _direction[j];
            MultiplierStep[j] = (CentringTarget[j] - Multiplier[j] * _direction[j]) / Slack[j] - Multiplier[j];
        }

        for (var i = _variables; i < _size; i++)
            SetMultiplierStep(i, _direction[i]);
        foreach (var j in _curved)
            _slopeStep[j] = _slopeTarget[j] - Curvature(j) * _direction[j];
    }

    /// <summary>Mehrotra's rule: the cube of the share of complementarity that the predictor leaves.</summary>
    protected override (double Centre, double SecondOrder) Centring((double Primal, double Dual) predicted)
    {
        double left = 0;
        for (var i = 0; i < _size; i++)
            left += (Slack[i] + predicted.Primal * SlackStep[i]) * (Multiplier[i] + predicted.Dual * MultiplierStep[i]);
        return (Math.Pow(Math.Clamp(left / _complementarity, 0, 1), 3) * _complementarity / _size, 1);
    }

    protected override (double Primal, double Dual) StepLengths(double share)
    {
        var (primal, dual) = base.StepLengths(share);
        foreach (var j in _curved)
        {
            if (share * MaxFall * _point[j] + primal * SlackStep[j] < 0)
                primal = -share * MaxFall * _point[j] / SlackStep[j];
            if (share * MaxFall * _slope[j] + dual * _slopeStep[j] < 0)
                dual = -share * MaxFall * _slope[j] / _slopeStep[j];
        }

        return (primal, dual);
    }

    protected override void Advance((double Primal, double Dual) lengths)
    {
        base.Advance(lengths);
        foreach (var j in _curved)
            _slope[j] += lengths.Dual * _slopeStep[j];
    }

    /// <summary>
    /// Past its knee a steep utility is flat, and Newton's step would take its slope far below 0. There the knee is
    /// treated as a lower limit, with the slope for its multiplier: this factor scales the step back to that.
    /// </summary>
    private double Flatness(int j) => Math.Max(1, -_slopeError[j]);

    private double Curvature(int j) => _alpha[j] / Flatness(j) * _slope[j] / _point[j];

    private void Start(ConcaveProgram program)
    {
        foreach (var (j, variable) in program.Variables.Index())
        {
            (_point[j], _alpha[j], _limit[j]) = (1, variable.Alpha, variable.Lower / variable.Guess);
            _anchor[j] = variable.Anchor / variable.Guess;
            var slope = variable.Slope * variable.Guess / _objectiveUnit + variable.Share * _size;
            _slopeAtAnchor[j] = _slope[j] = variable.Alpha > 0 ? Math.Max(slope, 1e-100) : slope;
            Slack[j] = 1 - _limit[j];
        }

        _system.Multiply(_point, _product);
        for (var i = _variables; i < _size; i++)
        {
            var row = program.Rows[i - _variables];
            _limit[i] = row.Bound / _system.Scales[i];
            Slack[i] = Math.Max(Math.Abs(_limit[i] - _product[i]), row.LeastSlack / _system.Scales[i]);
        }

        // Perfectly centred, with a gap about as large as the objective.
        for (var i = 0; i < _size; i++)
            Multiplier[i] = 1 / Slack[i];
    }
}
