using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>Flows between random pairs of the nodes of a connected network.</summary>
internal static class RandomFlows
{
    private static readonly double[] Weights = [1, 1, 2, 5];

    public static IEnumerable<Flow> Draw(Network network, int count, GeneratorOptions options, SeededRandom random)
    {
        var nodes = network.Nodes;
        for (var index = 0; index < count; index++)
        {
            var source = random.Next(nodes.Length);
            var path = options.PinnedHops is { } hops ? DrawPath(network, source, hops, random) : [];
            var destination = path.Count > 0 ? path[^1] : (source + 1 + random.Next(nodes.Length - 1)) % nodes.Length;
            var flow = new Flow
            {
                Id = $"f{index}",
                Sources = { nodes[source].Id },
                Destinations = { nodes[destination].Id },
                Path = { path.Select(node => nodes[node].Id) },
            };
            if (options.Weighted)
                flow.Weight = Weights[random.Next(Weights.Length)];
            yield return flow;
        }
    }

    /// <summary>A fewest-hop path to any one of the nodes within some hops.</summary>
    private static List<int> DrawPath(Network network, int source, int maxHops, SeededRandom random)
    {
        List<(int Node, int Hops, int Parent)> tree = [(source, 0, -1)];
        HashSet<int> seen = [source];
        for (var next = 0; next < tree.Count && tree[next].Hops < maxHops; next++)
        {
            foreach (var link in network.Outgoing[tree[next].Node])
            {
                if (seen.Add(network.Links[link].Target))
                    tree.Add((network.Links[link].Target, tree[next].Hops + 1, next));
            }
        }

        List<int> path = [];
        for (var step = 1 + random.Next(tree.Count - 1); step >= 0; step = tree[step].Parent)
            path.Add(tree[step].Node);
        path.Reverse();
        return path;
    }
}
