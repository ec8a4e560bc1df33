using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Multipath;

/// <summary>
/// Climbs by linear programs within a trust region. Optima tend to lie where as many constraints meet as there are
/// paths, and there the steps are Newton's.
/// </summary>
internal sealed class LocalAscent(FadingModel model, SolveControl control)
{
    private const int MaxSteps = 60;
    private const double Negligible = 1e-9;

    private DualSimplex Program => field ??= new(model.Constraints.Length + model.Paths, model.Paths);

    /// <param name="q">Feasible, as is the result.</param>
    public double[] From(double[] q)
    {
        var (value, radius) = (model.Objective(q), 0.5);
        for (var step = 0; step < MaxSteps && !control.ShouldStop(); step++)
        {
            var (next, promised) = Propose(q, radius);
            if (!(promised > Negligible * value))
                break;

            var gained = model.Objective(Throttle.Repair(model, next)) - value;
            if (gained > 0)
                (q, value) = (next, value + gained);
            radius = gained < promised / 4 ? radius / 4 : Math.Min(1, 2 * radius);
        }

        return q;
    }

    private (double[] Next, double Promised) Propose(double[] q, double radius)
    {
        // The program's variables count from the region's low corner.
        var (sending, next) = (model.Sending(q), Array.ConvertAll(q, each => Math.Max(0, each - radius)));
        double[] gradient = new double[q.Length], row = new double[q.Length];
        foreach (var link in model.First)
            link.AddGradient(q, sending, model.SourceOf, 1, gradient);
        Program.Start(gradient);

        for (var path = 0; path < q.Length; path++)
        {
            Array.Clear(row);
            row[path] = 1;
            Program.Add(row, Math.Min(1, q[path] + radius) - next[path]);
        }

        foreach (var constraint in model.Constraints)
        {
            Array.Clear(row);
            foreach (var product in constraint.Used)
                product.AddGradient(q, sending, model.SourceOf, 1, row);
            constraint.Available?.AddGradient(q, sending, model.SourceOf, -1, row);
            Program.Add(row, -constraint.Excess(q, sending) - Change(row, q, next));
        }

        for (var path = 0; path < q.Length && !control.ShouldStop(); path++)
        {
            if (gradient[path] > 0)
                Program.Pivot(path, path);
        }

        Program.Solve(control);
        foreach (var (path, step) in Program.Point())
            next[path] = Math.Min(1, next[path] + step);
        return (next, Change(gradient, q, next));
    }

    private static double Change(double[] gradient, double[] from, double[] to)
    {
        var change = 0.0;
        for (var path = 0; path < gradient.Length; path++)
            change += gradient[path] * (to[path] - from[path]);
        return change;
    }
}
