using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Multipath;

/// <summary>
/// Bounds the objective over a box. For any prices ≥ 0, objective − Σ price · excess is at least the objective at
/// feasible points, and is linear in each q, so it peaks at a corner. A linear program over mixtures of corners finds
/// the best prices. The bound's error falls with the square of the box's width.
/// </summary>
internal sealed class CornerBound
{
    /// <summary>The work doubles with each path.</summary>
    public const int MaxPaths = 14;

    private readonly FadingModel _model;
    private readonly DualSimplex _program;
    private readonly double[] _objective, _product, _ones;
    private readonly double[][] _excesses;

    public CornerBound(FadingModel model)
    {
        var corners = 1 << model.Paths;
        (_model, _program) = (model, new(model.Constraints.Length + 1, corners));
        (_objective, _product) = (new double[corners], new double[corners]);
        _ones = [.. Enumerable.Repeat(1.0, corners)];
        _excesses = Array.ConvertAll(model.Constraints, _ => new double[corners]);
    }

    /// <returns>The bound, and the point that the best mixture stands for, which may be infeasible.</returns>
    public (double Bound, double[] Point) Over(Box box, SolveControl control)
    {
        Array.Clear(_objective);
        foreach (var link in _model.First)
            Add(link, box, 1, _objective);
        _program.Start(_objective);

        var rows = 0;
        foreach (var constraint in _model.Constraints)
        {
            var excess = _excesses[rows];
            Array.Fill(excess, -constraint.Limit);
            foreach (var product in constraint.Used)
                Add(product, box, 1, excess);
            if (constraint.Available is { } available)
                Add(available, box, -1, excess);
            if (excess.Max() > 0)
                rows = _program.Add(excess, 0) + 1;
        }

        _program.Pivot(_program.Add(_ones, 1), Array.IndexOf(_objective, _objective.Max()));
        _program.Solve(control);

        // Rounding in the sums below grows with the prices, so the allowance for it does too.
        var (prices, size) = (_program.Prices(), Math.Abs(_objective.Max()));
        for (var row = 0; row < rows; row++)
        {
            if (prices[row] == 0)
                continue;

            DualSimplex.AddMultiple(_objective, _excesses[row], -prices[row]);
            size += prices[row] * Math.Max(_excesses[row].Max(), -_excesses[row].Min());
        }

        var bound = _objective.Max() + 1e-12 * size;
        return (double.IsFinite(bound) ? bound : double.PositiveInfinity, Mixture(box));
    }

    private double[] Mixture(Box box)
    {
        double[] point = [.. box.Low];
        foreach (var (corner, share) in _program.Point())
        {
            for (var path = 0; path < point.Length; path++)
            {
                if ((corner >> path & 1) != 0)
                    point[path] = Math.Min(box.High[path], point[path] + share * box.Width(path));
            }
        }

        return point;
    }

    /// <summary>
    /// Adds a multiple of a product at every corner; bit p of a corner is set where path p is high. The table grows by
    /// one source at a time, so that a corner costs about two multiplications.
    /// </summary>
    private void Add(Product product, Box box, double multiple, double[] sum)
    {
        _product[0] = product.Gain;
        for (int start = 0, end; start < _model.Paths; start = end)
        {
            var (source, known) = (_model.SourceOf[start], 1 << start);
            end = Array.LastIndexOf(_model.SourceOf, source) + 1;
            for (var corner = (1 << end - start) - 1; corner >= 0; corner--)
            {
                double sending = 0, own = 1;
                for (var path = start; path < end; path++)
                {
                    var q = (corner >> path - start & 1) != 0 ? box.High[path] : box.Low[path];
                    (sending, own) = (sending + q, path == product.Path ? q : own);
                }

                var factor = own * (1 - product.Losses[source] * sending);
                var scaled = _product.AsSpan(corner * known, known);
                for (var at = 0; at < scaled.Length; at++)
                    scaled[at] = _product[at] * factor;
            }
        }

        DualSimplex.AddMultiple(sum, _product, multiple);
    }
}
