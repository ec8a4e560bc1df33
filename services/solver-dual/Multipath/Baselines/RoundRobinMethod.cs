using Mesh.Model;

namespace Mesh.SolverDual.Multipath;

/// <summary>
/// The paths take turns, one a slot. A plan holds only independent probabilities, so it gives each path the same share
/// of the slots, and there sources can collide.
/// </summary>
internal sealed class RoundRobinMethod : BaselineMethod
{
    public override string Name => "round-robin";

    protected override (double[] Wished, double Published) Scheme(FadingModel model, SolveControl control)
    {
        var share = 1.0 / model.Paths;
        return ([.. Enumerable.Repeat(share, model.Paths)], Delivered(model, InTurns));

        // A first link sends in its own turn, with no other source; a relay hears each source in its turn.
        double InTurns(Product link) => link.Gain
            * (link.Path == Product.Relayed ? model.SourceOf.Average(source => 1 - link.Losses[source]) : share);
    }
}
