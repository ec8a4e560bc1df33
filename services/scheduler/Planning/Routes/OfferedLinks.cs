namespace Mesh.Scheduler.Planning;

/// <summary>
/// The links on offer to each commodity, and the traffic on them now. A program may use any path through the links on
/// offer, so one new link serves all the flows behind it.
/// </summary>
internal sealed class OfferedLinks
{
    private readonly Part _part;

    /// <summary>Offers the links that some traffic uses.</summary>
    public OfferedLinks(Part part, Traffic traffic)
    {
        (_part, Traffic) = (part, traffic);
        Offered = [.. part.Commodities.Select(_ => new HashSet<int>())];
        Offer(traffic);
    }

    public HashSet<int>[] Offered { get; }

    public Traffic Traffic { get; set; }

    /// <summary>The radio links on offer to any flow, ascending.</summary>
    public int[] RadioLinks() =>
        [.. Offered.SelectMany(links => links)
        .Concat(_part.Routes.SelectMany(routes => routes).SelectMany(route => route))
        .Where(link => !_part.Wired[link]).Distinct().Order()];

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

    /// <summary>
    /// Offers each commodity those of its flows' links that can be reached from its roots through them.
    /// </summary>
    public void Offer(int[][] linksOfFlow)
    {
        foreach (var (commodity, offered) in _part.Commodities.Zip(Offered).Where(entry =>
            entry.First.Corridor is null))
        {
            var links = commodity.Flows.Select(member => linksOfFlow[member.Flow]).Distinct().SelectMany(own => own)
                .ToHashSet();
            var (graph, roots) = (commodity.Graph, commodity.Roots.ToHashSet());
            links.UnionWith(offered);
            links.RemoveWhere(link => roots.Contains(graph.Head[link]));
            var reached = graph.Reachable(roots, links.Contains).ToHashSet();
            offered.UnionWith(links.Where(link => reached.Contains(graph.Tail[link])));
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
