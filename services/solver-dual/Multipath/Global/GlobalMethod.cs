using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.SolverDual.Multipath;

/// <summary>Local solves from several starts, then branch and bound for as long as time allows.</summary>
internal sealed class GlobalMethod : MultipathMethod
{
    public override string Name => "global";

    public override Features Features => base.Features | Features.DominantInterferers;

    protected override SourceRates Allocate(FadingModel model, SolveSettings settings, SolveControl control)
    {
        var (search, random) = (new BranchAndBound(model, settings.Gap, control), new SeededRandom(settings.Seed));
        var full = Throttle.FullRate(model);
        search.Climb(Throttle.Settle(model, full, control), "climbing");

        // Local optima differ mostly in which paths are switched off.
        for (var start = 0; start < 2 * model.Paths && !search.IsProven && !control.ShouldStop(); start++)
        {
            var q = Array.ConvertAll(full, most => random.Next(3) == 0 ? 0 : most * random.NextDouble());
            search.Climb(Throttle.Repair(model, q), "climbing");
        }

        search.Prove();
        return new(search.Best, search.Bound, new() { ["boxes"] = search.Boxes });
    }
}
