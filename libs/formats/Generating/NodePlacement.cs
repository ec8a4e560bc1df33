using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>Where the nodes of a generated network stand.</summary>
internal static class NodePlacement
{
    private const double RangeMeters = 250;

    /// <summary>Within range of the next node, but not of the one after it, nor across a diagonal.</summary>
    private const double SpacingMeters = 200;

    public static Position[] Rows(int nodes, int columns) => [.. Enumerable.Range(0, nodes)
        .Select(node => At(node % columns * SpacingMeters, node / columns * SpacingMeters))];

    public static Position[] Ring(int nodes)
    {
        var radius = SpacingMeters / 2 / double.SinPi(1.0 / nodes);
        return [.. Enumerable.Range(0, nodes).Select(node => double.SinCosPi(2.0 * node / nodes))
            .Select(turn => At(radius * (1 + turn.CosPi), radius * (1 + turn.SinPi)))];
    }

    /// <summary>
    /// Uniform over a square; nodes that are cut off from the largest part are drawn again to join it.
    /// </summary>
    public static Position[] Scatter(int nodes, double neighbours, SeededRandom random)
    {
        var side = RangeMeters * Math.Sqrt(Math.PI * nodes / neighbours);
        Position[] positions = [.. Enumerable.Range(0, nodes).Select(_ => Draw())];
        var network = Connect(ToScenario(positions));
        var partOf = network.Graph.Components();
        var largest = partOf.CountBy(part => part).MaxBy(part => part.Value).Key;
        var joined = new SpatialIndex([.. network.Nodes.Where((_, node) => partOf[node] == largest)]);
        var near = new List<int>();
        foreach (var stray in Enumerable.Range(0, nodes).Where(node => partOf[node] != largest))
        {
            do
            {
                positions[stray] = Draw();
                joined.FindWithin(Place.OnPlane(positions[stray].X, positions[stray].Y), RangeMeters, near);
            }
            while (near.Count == 0);
        }

        return positions;

        Position Draw() => At(side * random.NextDouble(), side * random.NextDouble());
    }

    public static Scenario ToScenario(Position[] positions) => new()
    {
        Nodes = { positions.Select((position, node) => new Node { Id = $"{node}", Position = position }) },
        Radio = new() { RangeMeters = RangeMeters, CapacityMbps = ImportOptions.DefaultRadioMbps },
    };

    /// <summary>Derives the links. How many are too many is for whoever solves the scenario to say.</summary>
    public static Network Connect(Scenario scenario) => Network.From(scenario, new() { MaxLinks = int.MaxValue });

    private static Position At(double x, double y) => new() { X = Math.Round(x, 3), Y = Math.Round(y, 3) };
}
