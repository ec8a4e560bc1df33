namespace Mesh.Scheduler.Planning;

/// <summary>
/// The links on offer to each commodity, and the traffic on them now. A program may use any path through the links on
/// offer, so one new link serves all the flows behind it.
/// </summary>
internal sealed class Routing
{
    private readonly Part _part;

    /// <summary>Offers the links that some traffic uses.</summary>
    public Routing(Part part, Traffic traffic)
    {
        (_part, Traffic) = (part, traffic);
        Offered = [.. part.Commodities.Select(_ => new HashSet<int>())];
        Offer(traffic);
    }

    public HashSet<int>[] Offered { get; }

    public Traffic Traffic { get; set; }

    /// <summary>The radio links on offer to any commodity, ascending.</summary>
    public int[] RadioLinks() =>
        [.. Offered.SelectMany(links => links).Where(link => !_part.Wired[link]).Distinct().Order()];

    public void Offer(Traffic traffic)
    {
        foreach (var (commodity, offered) in _part.Commodities.Zip(Offered))
        {
            foreach (var (flow, _) in commodity.Flows)
            {
                foreach (var path in traffic.Paths[flow])
                    offered.UnionWith(path.Links);
            }
        }
    }

    /// <summary>Offers each cheapest path that undercuts what its flow pays now by some share.</summary>
    /// <returns>Whether any link is new.</returns>
    public bool OfferCheaper(CheapestPaths cheapest, double[] flowPrices, double saving)
    {
        var before = Offered.Sum(links => links.Count);
        foreach (var (commodity, offered) in _part.Commodities.Zip(Offered))
        {
            foreach (var (flow, _) in commodity.Flows)
            {
                if (cheapest.Costs[flow] < flowPrices[flow] * (1 - saving))
                    offered.UnionWith(cheapest.Paths[flow]);
            }
        }

        return Offered.Sum(links => links.Count) > before;
    }
}
