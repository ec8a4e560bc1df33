using Mesh.Model;

namespace Mesh.SolverDual.Multipath;

/// <summary>Turns any probabilities into feasible ones, by slowing the paths that break a constraint.</summary>
internal static class Throttle
{
    private const int SettlingRounds = 20;

    /// <summary>The factors that settling may multiply after the time limit: about a tenth of a second.</summary>
    private const long OvertimeFactors = 50_000_000;

    /// <summary>Each path sends as wished, or as much as its relays can forward once the others have slowed.</summary>
    public static double[] Settle(FadingModel model, double[] wished, SolveControl control)
    {
        double[] q = [.. wished];
        var overtime = new Overtime(control, OvertimeFactors);
        for (var round = 0; round < SettlingRounds && !overtime.IsSpent; round++)
        {
            Sweep(model, q, wished, keep: 1);
            overtime.Spend((long)model.Constraints.Length * model.Sources);
        }

        return Repair(model, q);
    }

    /// <summary>
    /// Only lowers, in place. Slowing one path can push another over, so each round leaves a wider margin; the last
    /// would leave silence, which is feasible.
    /// </summary>
    public static double[] Repair(FadingModel model, double[] q)
    {
        for (var margin = 1e-12; !model.Allows(q); margin *= 3)
        {
            var keep = Math.Max(0, 1 - margin);
            foreach (var budget in model.Budgets)
            {
                if (budget.Excess(q, model.Sending(q)) is > 0 and var excess)
                {
                    foreach (var product in budget.Used)
                        q[product.Path] *= keep * budget.Limit / (budget.Limit + excess);
                }
            }

            Sweep(model, q, q, keep);
        }

        return q;
    }

    /// <summary>All sources always send, each evenly over its paths.</summary>
    public static double[] FullRate(FadingModel model) =>
        Array.ConvertAll(model.SourceOf, source => 1.0 / model.SourceOf.AsSpan().Count(source));

    private static void Sweep(FadingModel model, double[] q, double[] wished, double keep)
    {
        var sending = model.Sending(q);
        for (var path = 0; path < q.Length; path++)
        {
            var source = model.SourceOf[path];
            var siblings = Math.Max(0, sending[source] - q[path]);
            var ceiling = model.Ceiling(path, siblings, sending, sending);

            // A path that may always send keeps its exact 1, unless rounding has held up the repair for long.
            q[path] = Math.Min(wished[path], ceiling < 1 || keep < 0.999 ? keep * ceiling : 1);
            sending[source] = siblings + q[path];
        }
    }
}
