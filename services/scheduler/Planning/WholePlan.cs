using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>The best plans and bounds of all parts, read as one plan for the network.</summary>
internal sealed class WholePlan(Network network, Part[] parts, Standing[] standings)
{
    private readonly Goal _goal = Goal.For(network, [.. parts.SelectMany(part => part.Claims)]);

    public SolveProgress Progress(string phase)
    {
        if (parts.Length == 0)
            return new(phase, 0, 0, 0);
        double[] rates = [.. standings.SelectMany(standing => standing.Best.Traffic.Rates)];
        var objective = _goal.Value(rates);

        // Floors are met only to a tolerance, which can lift a plan a hair over the bound. A higher bound is still one.
        var bound = Math.Max(objective,
            network.MaxMin ? standings.Min(standing => standing.Bound) : standings.Sum(standing => standing.Bound));
        return new(phase, objective, bound, _goal.Gap(rates, bound));
    }

    public Solution Solution()
    {
        var paths = new IReadOnlyList<RoutedPath>[network.Flows.Length];
        Array.Fill(paths, []);
        var prices = new double[network.Links.Length];
        var schedule = new List<Transmission>();
        foreach (var (part, standing) in parts.Zip(standings))
        {
            var (links, traffic) = (part.NetworkLinks, standing.Best.Traffic);
            foreach (var (flow, routes) in part.NetworkFlows.Zip(traffic.Paths))
            {
                paths[flow] = [.. routes.Where(path => path.Rate > 0)
                    .Select(path => path with { Links = Array.ConvertAll(path.Links, link => links[link]) })];
            }

            for (var link = 0; link < links.Length; link++)
                prices[links[link]] = traffic.Loads[link] > 0 ? standing.Prices.OfLink[link] : 0;
            schedule.AddRange(standing.Best.Timetable.Pieces
                .Where(piece => piece.End > piece.Start && traffic.Loads[piece.Mode.Link] > 0)
                .Select(piece => new Transmission(links[piece.Mode.Link], piece.Mode.Channel, piece.Start, piece.End)));
        }

        var (_, objective, bound, gap) = Progress("");
        return new()
        {
            Paths = paths,
            Objective = objective!.Value,
            Bound = bound,
            Gap = gap,
            Schedule = schedule,
            LinkPrices = prices
        };
    }
}
