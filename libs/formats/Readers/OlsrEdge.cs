namespace Mesh.Formats;

/// <summary>One row of olsrd's topology, in either of its formats.</summary>
/// <param name="Quality">LQ × NLQ.</param>
internal sealed record OlsrEdge(string LastHop, string Destination, double? Quality, double? Cost)
{
    /// <summary>
    /// The quality gives the delivery ratio where there is one. The cost tells dead links and cables.
    /// </summary>
    public static void AddAll(List<OlsrEdge> edges, TopologyBuilder topology)
    {
        var isChosen = topology.TakeLinkMetric() is not null;

        // Old versions multiply costs by 1024. Where qualities decide, no one need be told.
        var scale = new LinkScale(
            [.. edges.Select(edge => edge.Cost).OfType<double>()],
            new("the costs", "etx") { IsQuiet = edges.TrueForAll(edge => edge.Quality is not null) }, topology);
        foreach (var (lastHop, destination, quality, cost) in edges)
        {
            var link = new ListedLink(lastHop, destination) { Delivery = quality };
            var byCost = cost is not { } known ? link
                : !isChosen && known >= LinkMetric.Etx1024.Perfect
                    ? link with { Delivery = LinkMetric.Etx1024.DeliveryAt(known) }
                : scale.Apply(link, known);
            topology.Add(
                isChosen || quality is null || byCost.Delivery == 0 ? byCost : byCost with { Delivery = quality });
        }

        topology.AddEndsAsNodes();
    }
}
