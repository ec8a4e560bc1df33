using Mesh.Model;

namespace Mesh.Interference;

/// <summary>
/// The next hops toward one destination, of one path or of all flows. Within a stage a node may have its old hop or its
/// new one, whatever the others have. So a walk over both finds exactly what some order of the actions can bring about.
/// </summary>
/// <param name="destination">Negative if it is no longer known.</param>
internal sealed class HeldNextHops(Network network, int destination)
{
    public const int None = -1;

    /// <summary>By node, the link that it sends on.</summary>
    public Dictionary<int, int> Hops { get; } = [];

    /// <summary>By node, the link that it changes to in this stage, or <see cref="None"/>.</summary>
    public Dictionary<int, int> Changes { get; } = [];

    /// <summary>Grows whenever a walk may find something else.</summary>
    public int Version { get; set; }

    public void Finish()
    {
        foreach (var (node, link) in Changes)
        {
            if (link == None)
                Hops.Remove(node);
            else
                Hops[node] = link;
        }

        Changes.Clear();
        Version++;
    }

    /// <summary>A node on a loop that a changing node can lead into, if there is one.</summary>
    public int? FindLoop()
    {
        // False while a node is on the way being walked, and true once all beyond it is known to be free of loops.
        Dictionary<int, bool> done = [];
        var walk = new Stack<(int Node, bool Leaving)>(
            Changes.Where(change => change.Value != None).Select(change => (change.Key, false)));
        while (walk.TryPop(out var step))
        {
            if (step.Leaving)
            {
                done[step.Node] = true;
            }
            else if (step.Node != destination && done.TryAdd(step.Node, false))
            {
                walk.Push((step.Node, true));
                var (old, next) = ChoicesAt(step.Node);
                foreach (var link in (ReadOnlySpan<int>)[old, next])
                {
                    if (link != None)
                        walk.Push((network.Graph.Head[link], false));
                }
            }
            else if (step.Node != destination && !done[step.Node])
            {
                return step.Node;
            }
        }

        return null;
    }

    /// <summary>Every link that packets from a node can cross, and a node where they can be lost, if any.</summary>
    public (List<int> Links, int? DeadEnd) Follow(int source)
    {
        List<int> links = [], nodes = [source];
        HashSet<int> seen = [source];
        for (var place = 0; place < nodes.Count; place++)
        {
            var node = nodes[place];
            if (node == destination)
                continue;
            var (old, next) = ChoicesAt(node);
            foreach (var link in old == next ? (ReadOnlySpan<int>)[old] : [old, next])
            {
                if (link == None || !network.Links[link].Usable || place > 0 && network.Nodes[node].NoRelay)
                    return (links, node);
                links.Add(link);
                if (seen.Add(network.Graph.Head[link]))
                    nodes.Add(network.Graph.Head[link]);
            }
        }

        return (links, seen.Contains(destination) ? null : nodes[^1]);
    }

    private (int Old, int Next) ChoicesAt(int node)
    {
        var old = Hops.GetValueOrDefault(node, None);
        return (old, Changes.GetValueOrDefault(node, old));
    }
}
