using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// A valid answer on given paths without any solve: access that is proportionally fair among links, each weighted by
/// the flows that cross it (Kar, Sarkar and Tassiulas, 2004).
/// </summary>
internal static class FairAccess
{
    /// <param name="paths">For each flow; only the ratios among its rates count.</param>
    public static Delivery On(AlohaProblem problem, PathFlow[][] paths)
    {
        var links = problem.Network.Links;
        PathFlow[][] shares = [.. paths.Select(own =>
            own.Select(path => path with { Rate = path.Rate / own.Sum(each => each.Rate) }).ToArray())];
        var (weights, contention) = (new double[links.Length], new double[problem.Network.Nodes.Length]);
        foreach (var path in shares.SelectMany(own => own))
        {
            foreach (var link in path.Links.Where(link => !links[link].Wired))
            {
                weights[link] += path.Rate;
                contention[links[link].Source] += path.Rate;
                foreach (var blocker in problem.Blockers[link])
                    contention[blocker] += path.Rate;
            }
        }

        double[] access = [.. weights.Select((weight, link) => weight > 0 ? weight / contention[links[link].Source] : 0)];
        return new(problem, access, shares);
    }
}
