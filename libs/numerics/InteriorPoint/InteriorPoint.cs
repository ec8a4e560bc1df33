namespace Mesh.Numerics;

/// <summary>
/// A primal-dual interior-point method with Mehrotra's predictor and corrector, from an infeasible start.
/// <para>
/// Variables and rows are indexed together, variables first. Each has a <i>room</i> (distance from its floor, or
/// slack) and a <i>price</i>, whose product is driven to 0. A curved utility also has a <i>slope</i> q of its own,
/// driven to φ′(z) in the form z q^(1/α) = constant: as nearly bilinear as the other products, so that Newton's
/// method copes with rates that must change by orders of magnitude.
/// </para>
/// </summary>
internal sealed class InteriorPoint : IDisposable
{
    private const int MaxSteps = 120;

    /// <summary>A rate or its slope that falls further than this share in one step takes many to come back.</summary>
    private const double GreatestFall = 0.9;

    private readonly NewtonSystem _system;
    private readonly Accuracy _accuracy;
    private readonly int _variables, _size;
    private readonly int[] _curved;
    private readonly double[] _alpha, _slopeAtGuess, _limit;
    private readonly double[] _room, _price, _slope;
    private readonly double[] _roomStep, _priceStep, _slopeStep;

    // (z, y), and its product with the rows: (Aᵀy, A z).
    private readonly double[] _point, _product;
    private readonly double[] _target, _slopeError, _slopeTarget, _direction;
    private readonly double _objectiveUnit;
    private double _worth, _complementarity;

    public InteriorPoint(ConcaveProgram program, Accuracy accuracy)
    {
        (_system, _accuracy, _variables, _size) = (new(program), accuracy, program.Variables.Count, program.Size);
        (_limit, _room, _price, _roomStep, _priceStep) = (All(), All(), All(), All(), All());
        (_point, _product, _target, _direction) = (All(), All(), All(), All());
        (_alpha, _slopeAtGuess, _slope) = (PerVariable(), PerVariable(), PerVariable());
        (_slopeStep, _slopeError, _slopeTarget) = (PerVariable(), PerVariable(), PerVariable());
        _curved = [.. Enumerable.Range(0, _variables).Where(j => program.Variables[j].Alpha > 0)];
        _objectiveUnit = program.Variables.Sum(variable => Math.Abs(variable.Slope) * variable.Guess) / _size;
        Start(program);

        double[] All() => new double[_size];
        double[] PerVariable() => new double[_variables];
    }

    public ProgramSolution? Run(Func<bool> shouldStop)
    {
        var best = new double[_size];
        var (leastError, bestStep, step) = (double.PositiveInfinity, 0, 0);
        for (; step < MaxSteps; step++)
        {
            var (gap, infeasibility) = Measure();
            var error = Math.Max(gap / _accuracy.Gap, infeasibility / _accuracy.Infeasibility);
            if (error < leastError || step == 0)
            {
                (leastError, bestStep) = (error, step);
                _point.CopyTo(best, 0);
            }

            // Rounding ends all progress at some point, which a small gap that no longer falls gives away.
            if (!(error > 1) || step > bestStep + (_complementarity < 1e-6 * _worth ? 4 : 30))
                break;
            if (shouldStop() || !Factor(shouldStop))
                return null;

            var refinements = gap < 1e-5 ? 2 : 0;
            Aim(0, corrected: false);
            FindDirection(refinements / 2);
            var reduction = PredictedComplementarity() / _complementarity;
            Aim(Math.Min(1, Math.Pow(reduction, 3)) * _complementarity / _size, corrected: true);
            FindDirection(refinements);
            Advance();
        }

        return Unscale(best, step);
    }

    public void Dispose() => _system.Dispose();

    private void Start(ConcaveProgram program)
    {
        var scales = _system.Scales;
        for (var j = 0; j < _variables; j++)
        {
            var variable = program.Variables[j];
            (_point[j], _alpha[j], _limit[j]) = (1, variable.Alpha, variable.Floor / variable.Guess);
            var slope = variable.Slope * variable.Guess / _objectiveUnit;
            _slopeAtGuess[j] = _slope[j] = variable.Alpha > 0 ? Math.Max(slope, 1e-100) : slope;
            _room[j] = 1 - _limit[j];
        }

        _system.Multiply(_point, _product);
        for (var i = _variables; i < _size; i++)
        {
            var row = program.Rows[i - _variables];
            _limit[i] = row.Bound / scales[i];
            _room[i] = Math.Max(Math.Abs(_limit[i] - _product[i]), row.LeastSlack / scales[i]);
        }

        // Perfectly centred, with a gap about as large as the objective.
        for (var i = 0; i < _size; i++)
            _price[i] = 1 / _room[i];
    }

    private (double Gap, double Infeasibility) Measure()
    {
        for (var i = 0; i < _size; i++)
            _point[i] = i < _variables ? _limit[i] + _room[i] : _price[i];
        _system.Multiply(_point, _product);

        double mismatch = 0, infeasibility = 0;
        (_worth, _complementarity) = (0, 0);
        foreach (var j in _curved)
        {
            var (alpha, z) = (_alpha[j], _point[j]);
            var ratio = _slopeAtGuess[j] / _slope[j];
            _slopeError[j] = alpha == 1 ? ratio / z - 1
                : alpha < 1 ? ratio * Math.Pow(z, -alpha) - 1
                : alpha * (Math.Pow(ratio, 1 / alpha) / z - 1);
            var error = Math.Abs(_slopeError[j]);
            mismatch += z * _slope[j] * error * Math.Min(1, error / alpha);
        }

        for (var j = 0; j < _variables; j++)
        {
            _worth += _point[j] * Math.Abs(_slope[j]);
            _complementarity += _room[j] * _price[j];
            mismatch += _point[j] * Math.Abs(_product[j] - _price[j] - _slope[j]);
        }

        for (var i = _variables; i < _size; i++)
        {
            _complementarity += _room[i] * _price[i];
            mismatch += _price[i] * Math.Abs(_product[i] + _room[i] - _limit[i]);
            infeasibility = Math.Max(infeasibility, _product[i] - _limit[i]);
        }

        return ((_complementarity + mismatch) / _worth, infeasibility);
    }

    private bool Factor(Func<bool> shouldStop)
    {
        var diagonal = _system.Diagonal;
        for (var i = 0; i < _size; i++)
            diagonal[i] = i < _variables ? _price[i] / _room[i] : -_room[i] / _price[i];
        foreach (var j in _curved)
            diagonal[j] += _alpha[j] * _slope[j] / _point[j];
        return _system.Factor(priceUnit: 10 * _worth / _size, _point, shouldStop);
    }

    /// <summary>
    /// Sets what the next direction aims at; corrected, it allows for the square terms of the last one.
    /// </summary>
    private void Aim(double product, bool corrected)
    {
        for (var i = 0; i < _size; i++)
            _target[i] = corrected ? product - _roomStep[i] * _priceStep[i] : product;
        foreach (var j in _curved)
        {
            var square = corrected ? Math.Min(1, _alpha[j]) * _roomStep[j] * _slopeStep[j] / _point[j] : 0;
            _slopeTarget[j] = _slope[j] * _slopeError[j] - Math.Clamp(square, -_slope[j] / 2, _slope[j] / 2);
        }
    }

    private void FindDirection(int refinements)
    {
        for (var j = 0; j < _variables; j++)
            _direction[j] = _slope[j] + _slopeTarget[j] + _target[j] / _room[j] - _product[j];
        for (var i = _variables; i < _size; i++)
            _direction[i] = _limit[i] - _product[i] - _target[i] / _price[i];
        _system.Solve(_direction, refinements);

        for (var j = 0; j < _variables; j++)
        {
            _roomStep[j] = _direction[j];
            _priceStep[j] = (_target[j] - _price[j] * _direction[j]) / _room[j] - _price[j];
        }

        for (var i = _variables; i < _size; i++)
        {
            _priceStep[i] = _direction[i];
            _roomStep[i] = (_target[i] - _room[i] * _direction[i]) / _price[i] - _room[i];
        }

        foreach (var j in _curved)
            _slopeStep[j] = _slopeTarget[j] - _alpha[j] * _slope[j] * _direction[j] / _point[j];
    }

    /// <summary>The longest steps, up to 1, that go at most a share of the way to any boundary.</summary>
    private (double Primal, double Dual) StepLengths(double share)
    {
        double primal = 1 / share, dual = 1 / share;
        for (var i = 0; i < _size; i++)
        {
            if (_room[i] + primal * _roomStep[i] < 0)
                primal = -_room[i] / _roomStep[i];
            if (_price[i] + dual * _priceStep[i] < 0)
                dual = -_price[i] / _priceStep[i];
        }

        foreach (var j in _curved)
        {
            if (GreatestFall * _point[j] + primal * _roomStep[j] < 0)
                primal = -GreatestFall * _point[j] / _roomStep[j];
            if (GreatestFall * _slope[j] + dual * _slopeStep[j] < 0)
                dual = -GreatestFall * _slope[j] / _slopeStep[j];
        }

        return (share * primal, share * dual);
    }

    private double PredictedComplementarity()
    {
        var (primal, dual) = StepLengths(1);
        double sum = 0;
        for (var i = 0; i < _size; i++)
            sum += (_room[i] + primal * _roomStep[i]) * (_price[i] + dual * _priceStep[i]);
        return Math.Max(0, sum);
    }

    private void Advance()
    {
        var (primal, dual) = StepLengths(0.99);
        for (var i = 0; i < _size; i++)
        {
            _room[i] += primal * _roomStep[i];
            _price[i] += dual * _priceStep[i];
        }

        foreach (var j in _curved)
            _slope[j] += dual * _slopeStep[j];
    }

    private ProgramSolution Unscale(double[] point, int steps)
    {
        var scales = _system.Scales;
        for (var i = 0; i < _size; i++)
            point[i] *= i < _variables ? scales[i] : _objectiveUnit / scales[i];
        return new(point[.._variables], point[_variables..], steps);
    }
}
