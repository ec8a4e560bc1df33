namespace Mesh.Model;

/// <summary>A method's own answer to the network as it was, and where that network's parts are now.</summary>
/// <param name="Solution">By the old indices. It is only read, perhaps by several solves at once.</param>
/// <param name="Nodes">For each old node, its new index, or <see cref="Gone"/>.</param>
/// <param name="Links">For each old link, its new index, or <see cref="Gone"/> if it is removed or down.</param>
/// <param name="Flows">For each old flow, its new index, or <see cref="Gone"/>.</param>
public sealed record WarmStart(Solution Solution, int[] Nodes, int[] Links, int[] Flows)
{
    public const int Gone = -1;

    /// <summary>By the new indices, as in <see cref="Surroundings.UndisturbedSince"/>; null if not known.</summary>
    public bool[]? Undisturbed { get; init; }

    /// <summary>
    /// Matches by id. A link is gone if its ends have changed, it can carry nothing, or its source has ceased to relay.
    /// </summary>
    public static WarmStart Of(Solution solution, Network before, Network now)
    {
        var nodes = Match(before.Nodes.Select(node => node.Id), now.Nodes.Select(node => node.Id));
        var links = before.PositionsIn(now);
        foreach (var (index, old) in before.Links.Index())
        {
            if (links[index] != Gone && now.Links[links[index]] is var link
                && (link.Source != nodes[old.Source] || link.Target != nodes[old.Target] || !link.Usable
                    || (now.Nodes[link.Source].NoRelay && !before.Nodes[old.Source].NoRelay)))
            {
                links[index] = Gone;
            }
        }

        return new(
            solution, nodes, links, Match(before.Flows.Select(flow => flow.Id), now.Flows.Select(flow => flow.Id)));
    }

    /// <summary>An old path by the new indices; null if it has lost a link.</summary>
    public int[]? Carry(RoutedPath path) =>
        Array.ConvertAll(path.Links, link => Links[link.Value]) is var links && !links.Contains(Gone) ? links : null;

    private static int[] Match(IEnumerable<string> before, IEnumerable<string> now)
    {
        if (before.SequenceEqual(now))
            return [.. Enumerable.Range(0, now.Count())];
        var indices = now.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        return [.. before.Select(id => indices.GetValueOrDefault(id, Gone))];
    }
}
