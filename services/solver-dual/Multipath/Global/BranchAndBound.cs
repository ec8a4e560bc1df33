using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Multipath;

/// <summary>Keeps the best answer, and halves the box of highest bound until none can beat it by the gap.</summary>
internal sealed class BranchAndBound : Incumbent<double[]>
{
    private const double FinestGap = 1e-9;
    private const long MaxBytes = 256 << 20;

    private readonly FadingModel _model;
    private readonly SolveControl _control;
    private readonly LocalAscent _ascent;
    private readonly PriorityQueue<Box, double> _open = new(Comparer<double>.Create((a, b) => b.CompareTo(a)));
    private readonly double _gap;
    private double _closed;

    public BranchAndBound(FadingModel model, double gap, SolveControl control)
        : base(Sense.Maximize)
    {
        (_model, _control, _ascent) = (model, control, new(model, control));
        _gap = Math.Max(gap * (1 - 1e-6), FinestGap);
        Offer(new double[model.Paths], 0);
        var whole = Box.Whole(model.Paths);
        whole.Shrink(model);
        _open.Enqueue(whole, whole.MonotoneBound(model));
        TightenToBoxes();
    }

    public int Boxes { get; private set; }

    public bool IsProven => Bound <= Enough;

    private double Enough => Value * (1 + _gap);

    /// <summary>Climbs from a feasible point, and keeps the result if it is the best.</summary>
    public void Climb(double[] start, string phase)
    {
        var q = _ascent.From(start);
        if (Offer(q, _model.Objective(q)))
            _control.Report(Progress(phase));
    }

    public void Prove()
    {
        if (IsProven || _control.ShouldStop())
            return;
        var corners = _model.Paths <= CornerBound.MaxPaths ? new CornerBound(_model) : null;
        var (influence, maxOpen) = (Influence(), MaxBytes / (16 * _model.Paths + 128));
        while (!IsProven && _open.Count < maxOpen && !_control.ShouldStop()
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
            TightenToBoxes();
            foreach (var point in points.OfType<double[]>())
            {
                if (_model.Objective(point) > Value && _model.Objective(Throttle.Repair(_model, point)) > Value)
                    Climb(point, "proving");
            }

            _control.Report(Progress("proving"));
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

    /// <summary>Every feasible point is in a box that is open, or was closed for its bound.</summary>
    private void TightenToBoxes() => Tighten(Math.Max(_closed, _open.TryPeek(out _, out var top) ? top : 0));
}
