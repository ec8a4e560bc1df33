using Mesh.Model;

namespace Mesh.SolverDual.Multipath;

/// <summary>The paper's "maximum flow per path": every source sends in every slot, however its relays cope.</summary>
internal sealed class FullRateMethod : BaselineMethod
{
    public override string Name => "full-rate";

    protected override (double[] Wished, double Published) Scheme(FadingModel model, SolveControl control)
    {
        var q = Throttle.FullRate(model);
        var sending = model.Sending(q);
        return (q, Delivered(model, link => link.At(q, sending)));
    }
}
