using Mesh.Model;

namespace Mesh.SolverDual.Multipath;

/// <summary>
/// Only the path with the best chance from end to end sends, as fast as it can. In the paper the relays of the other
/// paths fall silent; in a plan they still send.
/// </summary>
internal sealed class BestPathMethod : BaselineMethod
{
    public override string Name => "best-path";

    protected override (double[] Wished, double Published) Scheme(FadingModel model, SolveControl control)
    {
        var network = model.Network;
        var (best, route) = model.Routes.Index().MaxBy(entry =>
            entry.Item.Links.Sum(link => Math.Log(Rayleigh.Success(network, network.Links[link]))));
        var wished = new double[model.Paths];
        wished[best] = 1;

        var alone = new FadingModel(network, [route], dominant: 0, control.Cancelled);
        return (wished, alone.Objective(Throttle.Settle(alone, [1], control)));
    }
}
