using System.Numerics.Tensors;
using Mesh.Model;

namespace Mesh.SolverDual.Multipath;

/// <summary>
/// The senders of all paths. Each disturbs every link, so they are kept in columns, and a link meets them all in
/// vector arithmetic.
/// </summary>
internal sealed class Interferers(Network network, int[] senders)
{
    private readonly Place[] _places = Array.ConvertAll(senders, node => network.Nodes[node].Place!.Value);

    private readonly double[] _logWatts =
        Array.ConvertAll(senders, node => Math.Log(network.Nodes[node].Radio.WattsAtOneMeter!.Value));

    private readonly double[] _halfExponents =
        Array.ConvertAll(senders, node => network.Nodes[node].Radio.PathLossExponent!.Value / 2);

    /// <summary>Writes, for each sender, the chance that its transmission spoils a packet on the link.</summary>
    public void Losses(NetworkLink link, Span<double> losses)
    {
        var receiver = network.Nodes[link.Target];
        var place = receiver.Place!.Value;
        for (var sender = 0; sender < losses.Length; sender++)
            losses[sender] = double.MaxNative(_places[sender].SquareTo(place), 1);

        // From square metres to 1 / (1 + tolerated power / received power).
        var tolerated =
            Rayleigh.LogPower(network, link.Source, link.Target) - Math.Log(receiver.Radio.SinrThreshold!.Value);
        TensorPrimitives.Log(losses, losses);
        TensorPrimitives.MultiplyAdd(losses, _halfExponents, tolerated, losses);
        TensorPrimitives.Subtract(losses, _logWatts, losses);
        TensorPrimitives.Exp(losses, losses);
        TensorPrimitives.Add(losses, 1, losses);
        TensorPrimitives.Reciprocal(losses, losses);
        if (senders.IndexOf(link.Source) is >= 0 and var own)
            losses[own] = 0;
        if (senders.IndexOf(link.Target) is >= 0 and var deaf)
            losses[deaf] = 1;
    }

    /// <summary>Clears all losses but the greatest few; of equals, the first stay.</summary>
    public void KeepDominant(NetworkLink link, Span<double> losses, int dominant)
    {
        var kept = new PriorityQueue<int, (double Loss, int Earliness)>();
        for (var sender = 0; sender < losses.Length; sender++)
        {
            // A receiver that sends is deaf, which is no matter of interference.
            if (senders[sender] == link.Target)
                continue;
            if (kept.Count < dominant)
                kept.Enqueue(sender, (losses[sender], -sender));
            else
                losses[kept.EnqueueDequeue(sender, (losses[sender], -sender))] = 0;
        }
    }
}
