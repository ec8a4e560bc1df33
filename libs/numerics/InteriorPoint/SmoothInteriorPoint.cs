using System.Runtime.InteropServices;

namespace Mesh.Numerics;

/// <summary>
/// A primal-dual interior-point method for an <see cref="ISmoothProgram"/>, from a start that need not be feasible.
/// The program's numbers may change between runs; its pattern is analysed once. The answer is approximate: whoever
/// needs exact feasibility derives it from that.
/// </summary>
public sealed class SmoothInteriorPoint(ISmoothProgram program, int variables, int rows) : IDisposable
{
    private const int MostSteps = 200;
    private const double LongestMove = 2, Regularity = 1e-11;

    private readonly Expansion _at = new(variables, rows);
    private readonly double[] _slacks = new double[rows], _slackSteps = new double[rows], _targets = new double[rows];
    private readonly double[] _imbalance = new double[variables], _step = new double[variables + rows];
    private SparseCholesky? _system;

    /// <summary>How far the last run ended from feasibility, stationarity or complementarity.</summary>
    public double Residual { get; private set; }

    /// <summary>The matrix entries assembled so far: a measure of effort that is the same on every machine.</summary>
    public long Work { get; private set; }

    /// <summary>Moves a point, and multipliers above 0, to the optimum.</summary>
    /// <param name="room">The least slack to start with: about as far as the start is from the optimum.</param>
    /// <returns>The Newton steps taken.</returns>
    public int Run(double[] point, double[] multipliers, double room, double tolerance, Func<bool> shouldStop)
    {
        for (var steps = 0; ; steps++)
        {
            _at.Renew(program, point, multipliers);
            Work += _at.Entries.Count + _step.Length;
            for (var row = 0; steps == 0 && row < rows; row++)
                _slacks[row] = Math.Max(room, -_at.Rows[row]);
            var (error, gap) = Measure(multipliers);
            Residual = Math.Max(error, gap);
            if (!(Residual > tolerance) || steps == MostSteps || shouldStop() || !Factor(multipliers, shouldStop))
                return steps;

            // Mehrotra's predictor says how far the gap can fall. It must not outrun the error, or steps jam.
            Array.Clear(_targets);
            FindStep(multipliers);
            var (primal, dual) = StepLengths(multipliers, 1);
            var left = 1 - Math.Min(primal, dual);
            var aim = Math.Max(gap * Math.Max(left * left, 1e-3), Math.Min(gap / 2, error / 30));
            for (var row = 0; row < rows; row++)
            {
                _targets[row] = Math.Max(aim, tolerance / 10) / rows
                    - (left < 0.5 ? primal * dual * _slackSteps[row] * _step[variables + row] : 0);
            }

            FindStep(multipliers);
            (primal, dual) = StepLengths(multipliers, 0.995);
            for (var variable = 0; variable < variables; variable++)
                point[variable] += primal * _step[variable];
            for (var row = 0; row < rows; row++)
            {
                _slacks[row] += primal * _slackSteps[row];
                multipliers[row] += dual * _step[variables + row];
            }
        }
    }

    public void Dispose() => _system?.Dispose();

    private (double Error, double Gap) Measure(double[] multipliers)
    {
        _at.Gradient.CopyTo(_imbalance, 0);
        var entries = CollectionsMarshal.AsSpan(_at.Entries);
        var (places, columns) = (_at.EntryRows, _at.EntryColumns);
        for (var entry = 0; entry < entries.Length; entry++)
        {
            if (places[entry] >= variables)
                _imbalance[columns[entry]] += entries[entry] * multipliers[places[entry] - variables];
        }

        double error = 0, gap = 0;
        foreach (var imbalance in _imbalance)
            error = Math.Max(error, Math.Abs(imbalance));
        for (var row = 0; row < rows; row++)
        {
            error = Math.Max(error, _at.Rows[row]);
            error = Math.Max(error, Math.Abs(_at.Rows[row] + _slacks[row]) * multipliers[row]);
            gap += _slacks[row] * multipliers[row];
        }

        return (error, gap);
    }

    private bool Factor(double[] multipliers, Func<bool> shouldStop)
    {
        _system ??= new(
            variables + rows, variables, CollectionsMarshal.AsSpan(_at.EntryRows),
            CollectionsMarshal.AsSpan(_at.EntryColumns));
        for (var variable = 0; variable < variables; variable++)
            _at.Diagonal[variable] += Regularity;
        for (var row = 0; row < rows; row++)
            _at.Diagonal[variables + row] = -(_slacks[row] + Regularity) / multipliers[row];
        return _system.Factor(_at.Diagonal, CollectionsMarshal.AsSpan(_at.Entries), shouldStop);
    }

    /// <summary>Newton's step toward slack × multiplier = target.</summary>
    private void FindStep(double[] multipliers)
    {
        for (var variable = 0; variable < variables; variable++)
            _step[variable] = -_imbalance[variable];
        for (var row = 0; row < rows; row++)
            _step[variables + row] = -_at.Rows[row] - _targets[row] / multipliers[row];
        _system!.Solve(_step);
        for (var row = 0; row < rows; row++)
        {
            _slackSteps[row] =
                (_targets[row] - _slacks[row] * _step[variables + row]) / multipliers[row] - _slacks[row];
        }
    }

    private (double Primal, double Dual) StepLengths(double[] multipliers, double shareOfWay)
    {
        double primal = 1, dual = 1;
        for (var variable = 0; variable < variables; variable++)
            primal = Math.Min(primal, LongestMove / Math.Abs(_step[variable]));
        for (var row = 0; row < rows; row++)
        {
            if (_slackSteps[row] < 0)
                primal = Math.Min(primal, -shareOfWay * _slacks[row] / _slackSteps[row]);
            if (_step[variables + row] < 0)
                dual = Math.Min(dual, -shareOfWay * multipliers[row] / _step[variables + row]);
        }

        return (primal, dual);
    }
}
