using System.Runtime.InteropServices;
using Mesh.Numerics;

namespace Mesh.Optimization;

/// <summary>The interior-point method on an <see cref="ISmoothProgram"/>.</summary>
/// <param name="point">Is moved to the optimum, approximately: whoever needs exact feasibility derives it.</param>
/// <param name="startSlack">The least slack to start with: about as far as the start is from the optimum.</param>
public sealed class SmoothInteriorPoint(
    ISmoothProgram program, double[] point, int rows, double startSlack, double tolerance)
    : InteriorPoint(rows, fractionToBoundary: 0.995), IDisposable
{
    private const double MaxMove = 2, Regularity = 1e-11;

    /// <summary>Steps jam if the gap falls further than this, or below this share of the error.</summary>
    private const double MaxGapFall = 1e-3, ErrorShare = 1 / 30.0;

    private readonly Expansion _at = new(point.Length, rows, program.MaxEntries);
    private readonly double[] _imbalance = new double[point.Length], _step = new double[point.Length + rows];
    private SparseCholesky? _system;
    private double _error, _gap;

    /// <summary>How far the run ended from feasibility, stationarity or complementarity.</summary>
    public double Residual => Math.Max(_error, _gap);

    /// <summary>The matrix entries assembled so far: a measure of effort that is the same on every machine.</summary>
    public long Work { get; private set; }

    /// <param name="multipliers">Above 0. They are moved along with the point.</param>
    public SolverStatus Solve(double[] multipliers, Func<bool> shouldStop)
    {
        multipliers.CopyTo(Multiplier, 0);
        var status = Iterate(shouldStop);
        Multiplier.CopyTo(multipliers, 0);
        return status;
    }

    public void Dispose() => _system?.Dispose();

    protected override double Measure()
    {
        _at.Renew(program, point, Multiplier);
        Work += _at.Entries.Count + _step.Length;
        _at.Gradient.CopyTo(_imbalance, 0);
        var entries = CollectionsMarshal.AsSpan(_at.Entries);
        for (var entry = 0; entry < entries.Length; entry++)
        {
            if (_at.EntryRows[entry] - point.Length is >= 0 and var row)
                _imbalance[_at.EntryColumns[entry]] += entries[entry] * Multiplier[row];
        }

        (_error, _gap) = (0, 0);
        foreach (var imbalance in _imbalance)
            _error = Math.Max(_error, Math.Abs(imbalance));
        for (var row = 0; row < Slack.Length; row++)
        {
            if (Iterations == 0)
                Slack[row] = Math.Max(startSlack, -_at.Rows[row]);
            _error = Math.Max(_error, Math.Max(_at.Rows[row], Math.Abs(_at.Rows[row] + Slack[row]) * Multiplier[row]));
            _gap += Slack[row] * Multiplier[row];
        }

        return Residual / tolerance;
    }

    protected override bool Factor(Func<bool> shouldStop)
    {
        _system ??= SparseCholesky.Analyse(
            _step.Length, point.Length, CollectionsMarshal.AsSpan(_at.EntryRows),
            CollectionsMarshal.AsSpan(_at.EntryColumns), shouldStop);
        if (_system is null)
            return false;
        for (var variable = 0; variable < point.Length; variable++)
            _at.Diagonal[variable] += Regularity;
        for (var row = 0; row < Slack.Length; row++)
            _at.Diagonal[point.Length + row] = -(Slack[row] + Regularity) / Multiplier[row];
        return _system.Factor(_at.Diagonal, CollectionsMarshal.AsSpan(_at.Entries), shouldStop);
    }

    protected override void FindDirection(bool isCorrector)
    {
        for (var variable = 0; variable < point.Length; variable++)
            _step[variable] = -_imbalance[variable];
        for (var row = 0; row < Slack.Length; row++)
            _step[point.Length + row] = -_at.Rows[row] - CentringTarget[row] / Multiplier[row];
        _system!.Solve(_step);
        for (var row = 0; row < Slack.Length; row++)
            SetMultiplierStep(row, _step[point.Length + row]);
    }

    /// <summary>Rows are curved, so a predictor that is cut short says little of the second order.</summary>
    protected override (double Centre, double SecondOrder) Centring((double Primal, double Dual) predicted)
    {
        var left = 1 - Math.Min(predicted.Primal, predicted.Dual);
        var gap = Math.Max(_gap * Math.Max(left * left, MaxGapFall), Math.Min(_gap / 2, _error * ErrorShare));
        return (Math.Max(gap, tolerance / 10) / Slack.Length, left < 0.5 ? predicted.Primal * predicted.Dual : 0);
    }

    protected override (double Primal, double Dual) StepLengths(double share)
    {
        var (primal, dual) = base.StepLengths(share);
        for (var variable = 0; variable < point.Length; variable++)
            primal = Math.Min(primal, MaxMove / Math.Abs(_step[variable]));
        return (primal, dual);
    }

    protected override void Advance((double Primal, double Dual) lengths)
    {
        base.Advance(lengths);
        for (var variable = 0; variable < point.Length; variable++)
            point[variable] += lengths.Primal * _step[variable];
    }
}
