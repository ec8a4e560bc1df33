using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>The parts from which the papers' networks are built. Nodes are named by their numbers.</summary>
internal static class Networks
{
    public static Node NodeAt(int node, double x, double y) =>
        new() { Id = $"{node}", Position = new() { X = x, Y = y } };

    public static Flow FlowBetween(int source, int destination) =>
        new() { Id = $"{source}-{destination}", Sources = { $"{source}" }, Destinations = { $"{destination}" } };

    public static Link LinkBetween(int source, int target, double capacityMbps) =>
        new() { Source = $"{source}", Target = $"{target}", CapacityMbps = capacityMbps };

    /// <summary>Nodes placed uniformly on a square, and placed again until they are connected.</summary>
    public static Scenario Scatter(int nodes, double sideMeters, Radio radio, SeededRandom random)
    {
        while (true)
        {
            Node[] placed = [.. Enumerable.Range(0, nodes)
                .Select(node => NodeAt(node, sideMeters * random.NextDouble(), sideMeters * random.NextDouble()))];
            if (AreConnected(placed, radio.RangeMeters))
                return new() { Nodes = { placed }, Radio = radio };
        }
    }

    private static bool AreConnected(Node[] nodes, double rangeMeters)
    {
        List<Position> reached = [nodes[0].Position];
        var places = nodes.Select(node => node.Position).ToArray();
        for (var next = 0; next < reached.Count; next++)
        {
            var from = reached[next];
            reached.AddRange(
                [.. places.Except(reached).Where(to => double.Hypot(to.X - from.X, to.Y - from.Y) <= rangeMeters)]);
        }

        return reached.Count == nodes.Length;
    }
}
