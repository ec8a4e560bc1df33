using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.SolverDual.Multipath;

/// <summary>
/// Simulated annealing, the paper's solver. It names no schedule, so this is the textbook's: one q moves at a time,
/// an infeasible move is refused, a loss is accepted by Metropolis's rule, and the temperature falls geometrically.
/// </summary>
internal sealed class AnnealingMethod : MultipathMethod
{
    private const int Stages = 200, MovesPerPath = 100;
    private const double Cooling = 0.95;

    public override string Name => "annealing";

    public override Features Features => base.Features | Features.DominantInterferers;

    protected override SourceRates Allocate(FadingModel model, SolveSettings settings, SolveControl control)
    {
        var random = new SeededRandom(settings.Seed);
        var best = Throttle.Settle(model, Throttle.FullRate(model), control);
        var bestValue = model.Objective(best);
        var hottest = bestValue / model.Paths;

        // The walk starts from silence: where every relay is at its limit, no single move may be feasible.
        var (q, value, moves) = (new double[model.Paths], 0.0, 0);
        for (var stage = 0; stage < Stages && !control.ShouldStop(); stage++)
        {
            var heat = Math.Pow(Cooling, stage);
            for (var move = 0; move < MovesPerPath * model.Paths && !control.ShouldStop(); move++, moves++)
            {
                var path = random.Next(model.Paths);
                var before = q[path];
                q[path] = Math.Clamp(before + Math.Sqrt(heat) * (2 * random.NextDouble() - 1), 0, 1);
                var next = model.Objective(q);
                if (next - value >= hottest * heat * Math.Log(random.NextDouble()) && model.Allows(q))
                    value = next;
                else
                    q[path] = before;

                if (value > bestValue)
                    (best, bestValue) = ([.. q], value);
            }

            control.Report(new("annealing", bestValue));
        }

        return new(best, null, new() { ["moves"] = moves });
    }
}
