namespace Mesh.SolverDual.Aloha;

/// <summary>
/// A link as its sender sees it: the commodities share what it delivers in proportion to their prices.
/// </summary>
/// <param name="receiver">Takes the link's price and answers with the chance of success. Null for a wire.</param>
internal sealed class OutgoingLink(double capacity, MessageEndpoint? receiver, OutgoingArc[] arcs)
{
    private double _price = arcs.Sum(arc => arc.Price);

    /// <summary>The probability that the link is tried in a slot; 0 for a wire.</summary>
    public double Access { get; private set; }

    /// <summary>Its claim on the node's slots.</summary>
    public double Bid => receiver is null ? 0 : _price;

    public void Reprice()
    {
        var delivered = receiver is null ? capacity : capacity * Access * receiver.Heard;
        var total = 0.0;
        foreach (var arc in arcs)
        {
            arc.Reprice(delivered * (arc.Price / _price));
            total += arc.Price;
        }

        _price = total;
        receiver?.Tell(total);
    }

    /// <param name="contention">The prices of the node's own links and of those that it blocks.</param>
    public void Contend(double contention) => Access = Bid / contention;
}
