using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// A valid answer on given paths without any solve: access that is proportionally fair among links, each weighted by
/// the flows that cross it (Kar, Sarkar and Tassiulas, 2004).
/// </summary>
internal static class FairAccess
{
    private const int TighteningPasses = 2;

    /// <param name="paths">For each flow; only the ratios among its rates count.</param>
    public static Delivery On(AlohaProblem problem, PathFlow[][] paths)
    {
        var links = problem.Network.Links;
        PathFlow[][] shares = [.. paths.Select(own =>
            own.Select(path => path with { Rate = path.Rate / own.Sum(each => each.Rate) }).ToArray())];
        var (weights, contention) = (PathFlow.Loads(shares, links.Length), new double[problem.Network.Nodes.Length]);
        for (var link = 0; link < weights.Length; link++)
        {
            if (links[link].Wired)
                weights[link] = 0;
            if (weights[link] == 0)
                continue;
            contention[links[link].Source] += weights[link];
            foreach (var blocker in problem.Blockers[link])
                contention[blocker] += weights[link];
        }

        double[] access =
            [.. weights.Select((weight, link) => weight > 0 ? weight / contention[links[link].Source] : 0)];
        return new(problem, access, shares);
    }

    /// <summary>
    /// A path's rate is that of its tightest link, so its other links send more than they need. Here each sends only
    /// as often as its load asks, which leaves the rest more silence.
    /// </summary>
    public static Delivery Tightened(AlohaProblem problem, Delivery loose)
    {
        var (links, access) = (problem.Network.Links, loose.Access);
        var loads = PathFlow.Loads(loose.Paths, links.Length);
        for (var pass = 0; pass < TighteningPasses; pass++)
        {
            var sending = problem.Sending(access);
            var blockers = problem.Blockers.For(sending);
            access = [.. access.Select((tried, link) =>
                tried > 0 ? loads[link] / links[link].Capacity / blockers.Success(link, sending) : 0)];
        }

        return new Delivery(problem, access, loose.Paths) is var tight && tight.Beats(loose) ? tight : loose;
    }
}
