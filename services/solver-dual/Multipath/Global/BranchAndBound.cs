using Mesh.Model;

namespace Mesh.SolverDual.Multipath;

/// <summary>Keeps the best answer, and halves the box of highest bound until none can beat it by the gap.</summary>
internal sealed class BranchAndBound
{
    private const double FinestGap = 1e-9;
    private const long MostBytes = 256 << 20;

    private readonly FadingModel _model;
    private readonly SolveControl _control;
    private readonly LocalAscent _ascent;
    private readonly PriorityQueue<Box, double> _open = new(Comparer<double>.Create((a, b) => b.CompareTo(a)));
    private readonly double _gap;
    private double _value, _closed;

    public BranchAndBound(FadingModel model, double gap, SolveControl control)
    {
        (_model, _control, _ascent) = (model, control, new(model, control));
        (_gap, Best) = (Math.Max(gap * (1 - 1e-6), FinestGap), new double[model.Paths]);
        var whole = Box.Whole(model.Paths);
        whole.Shrink(model);
        _open.Enqueue(whole, whole.MonotoneBound(model));
    }

    public double[] Best { get; private set; }

    public int Boxes { get; private set; }

    public double Bound => Math.Max(Math.Max(_value, _closed), _open.TryPeek(out _, out var top) ? top : 0);

    public bool Proven => Bound <= Enough;

    private double Enough => _value * (1 + _gap);

    /// <summary>Climbs from a feasible point, and keeps the result if it is the best.</summary>
    public void Climb(double[] start, string phase)
    {
        var q = _ascent.From(start);
        if (_model.Objective(q) is var value && value > _value)
        {
            (Best, _value) = (q, value);
            Report(phase);
        }
    }

    public void Prove()
    {
        var corners = _model.Paths <= CornerBound.MostPaths ? new CornerBound(_model) : null;
        var (influence, mostOpen) = (Influence(), MostBytes / (16 * _model.Paths + 128));
        while (!Proven && _open.Count < mostOpen && !_control.ShouldStop()
            && _open.TryDequeue(out var box, out var bound))
        {
            var path = Enumerable.Range(0, _model.Paths).MaxBy(each => box.Width(each) * influence[each]);
            if (box.Width(path) <= 1e-13 * box.High[path])
            {
                _closed = Math.Max(_closed, bound);
                continue;
            }

            // Both halves are bounded before a climb reports, or the bound would miss one of them.
            double[]?[] points = [.. box.Halve(path).Select(half => Examine(half, bound, corners))];
            foreach (var point in points.OfType<double[]>())
            {
                if (_model.Objective(point) > _value && _model.Objective(Throttle.Repair(_model, point)) > _value)
                    Climb(point, "proving");
            }

            Report("proving");
        }
    }

    /// <returns>A point worth trying, if the box stays open.</returns>
    private double[]? Examine(Box box, double inherited, CornerBound? corners)
    {
        Boxes++;
        if (!box.Shrink(_model))
            return null;

        var bound = Math.Min(inherited, box.MonotoneBound(_model));
        double[]? point = null;
        if (bound > Enough && corners?.Over(box, _control) is var (tighter, mixture))
            (bound, point) = (Math.Min(bound, tighter), mixture);
        if (bound <= Enough)
        {
            _closed = Math.Max(_closed, bound);
            return null;
        }

        _open.Enqueue(box, bound);
        return point ?? [.. box.High];
    }

    /// <summary>For each path, about how many Mbit/s its q can move: its own, and those that it spoils.</summary>
    private double[] Influence() => [.. _model.First.Select(own => own.Gain + _model.First.Sum(link =>
        link.Gain * _model.Later[link.Path].Append(link).Max(hop => hop.Losses[_model.SourceOf[own.Path]])))];

    private void Report(string phase) => _control.Report(
        new(phase, _value, Bound, _value > 0 ? MultipathMethod.GapOf(_value, Bound) : null));
}
