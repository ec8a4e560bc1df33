namespace Mesh.SolverMilp;

/// <summary>Counts the links of a flow's path that must contend with a given link, whichever path it takes.</summary>
internal sealed class Encounters(RoutingProblem problem)
{
    /// <summary>Up to this many flows × links², a shortest path for each flow and link is affordable.</summary>
    private const double MaxExactWork = 2e6;

    /// <summary>How many links are looked at to learn what must precede, or follow, a link.</summary>
    private const int MaxChainLinks = 400;

    private readonly int?[] _behind = new int?[problem.LinkCount];
    private readonly int?[] _ahead = new int?[problem.LinkCount];

    /// <returns>For each link, the count in any path of the flow, and in one that uses the link.</returns>
    public (byte[] Passing, byte[] Using) Of(Corridor corridor)
    {
        var (before, after) = (corridor.FromStarts(_ => 1), corridor.ToEnds(_ => 1));
        var links = problem.LinkCount;
        var passing = (double)problem.Flows.Length * links * links <= MaxExactWork
            ? ByShortestPaths(corridor)
            : ByCuts(corridor, before, after);
        var @using = new byte[links];
        for (var link = 0; link < links; link++)
        {
            var (back, on) = (before[problem.Source[link]], after[problem.Target[link]]);
            if (!corridor.Holds(link) || !double.IsFinite(back + on))
                continue;
            var chain = Math.Min(back, _behind[link] ??= Chain(link, forward: false)) + 1
                + Math.Min(on, _ahead[link] ??= Chain(link, forward: true));
            @using[link] = Math.Max(passing[link], byte.CreateSaturating(chain));
        }

        return (passing, @using);
    }

    private byte[] ByShortestPaths(Corridor corridor) => [.. Enumerable.Range(0, problem.LinkCount).Select(link =>
        byte.CreateSaturating(corridor.Cheapest(other => problem.Sharing.Share(link, other) ? 1 : 0)))];

    /// <summary>
    /// Every path crosses from each ring of nodes around its starts to the next, and likewise around its ends. A link
    /// that contends with all of such a crossing is sure to be met there.
    /// </summary>
    private byte[] ByCuts(Corridor corridor, double[] before, double[] after)
    {
        var hops = (int)corridor.Ends.Min(end => before[end]);
        var cuts = Enumerable.Range(0, hops).Select(_ => new List<int>()).ToArray();
        for (var link = 0; link < problem.LinkCount; link++)
        {
            var (back, on) = (before[problem.Source[link]], after[problem.Target[link]]);
            if (!corridor.Holds(link) || !double.IsFinite(back + on))
                continue;

            // The two halves share no link, or some path would be shorter than the shortest.
            if (back < (hops + 1) / 2 && before[problem.Target[link]] > back)
                cuts[(int)back].Add(link);
            else if (on < hops / 2 && after[problem.Source[link]] > on)
                cuts[hops - 1 - (int)on].Add(link);
        }

        var counts = new byte[problem.LinkCount];
        foreach (var cut in cuts)
        {
            foreach (var link in problem.Sharing.With(cut[0]))
            {
                if (counts[link] < byte.MaxValue && ContendsWithAll(link, cut))
                    counts[link]++;
            }
        }

        return counts;
    }

    private bool ContendsWithAll(int link, List<int> others)
    {
        for (var at = others.Count - 1; at >= 0; at--)
        {
            if (!problem.Sharing.Share(link, others[at]))
                return false;
        }

        return true;
    }

    /// <summary>For how many hops before a link, or after it, every possible link contends with it.</summary>
    private int Chain(int link, bool forward)
    {
        var (source, target) = (problem.Source[link], problem.Target[link]);
        List<int> nodes = forward ? [source, target] : [target, source];
        var (hops, next, seen) = (0, 1, 0);
        for (; next < nodes.Count; hops++)
        {
            for (var ringEnd = nodes.Count; next < ringEnd; next++)
            {
                foreach (var other in forward
                    ? problem.Graph.Outgoing[nodes[next]] : problem.Graph.Incoming[nodes[next]])
                {
                    if (++seen > MaxChainLinks || !problem.Sharing.Share(link, other))
                        return hops;
                    var far = forward ? problem.Target[other] : problem.Source[other];
                    if (!nodes.Contains(far))
                        nodes.Add(far);
                }
            }
        }

        return byte.MaxValue;
    }
}
