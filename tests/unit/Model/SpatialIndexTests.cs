using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.UnitTests.Model;

public sealed class SpatialIndexTests
{
    [Fact]
    public void On_a_plane_it_finds_what_a_scan_finds_ties_and_equality_included()
    {
        var random = new SeededRandom(1);
        AssertMatchesScan(
            () => new() { Position = new() { X = random.Next(20), Y = random.Next(20) } },
            (a, b) => double.Hypot(a.Position.X - b.Position.X, a.Position.Y - b.Position.Y),
            [0, 1, 5, 13, 100]);
    }

    [Fact]
    public void On_the_Earth_it_finds_what_the_haversine_formula_finds()
    {
        var random = new SeededRandom(2);
        AssertMatchesScan(
            () => new()
            {
                Location = new() { Latitude = Within(90), Longitude = Within(180) },
            },
            (a, b) => Haversine(a.Location, b.Location),
            [1e5, 1e6, 5e6, 1.9e7, 1e8]);

        double Within(double degrees) => degrees * (2 * random.NextDouble() - 1);
    }

    private static double Haversine(Location a, Location b) => 2 * 6_371_008.8 * Math.Asin(Math.Sqrt(
        Math.Pow(double.SinPi((a.Latitude - b.Latitude) / 360), 2) + double.CosPi(a.Latitude / 180)
        * double.CosPi(b.Latitude / 180) * Math.Pow(double.SinPi((a.Longitude - b.Longitude) / 360), 2)));

    private static void AssertMatchesScan(Func<Node> draw, Func<Node, Node, double> distance, double[] ranges)
    {
        var scenario = new Scenario { Nodes = { Enumerable.Range(0, 300).Select(i => i % 10 == 0 ? new() : draw()) } };
        foreach (var (number, node) in scenario.Nodes.Index())
            node.Id = $"{number}";
        var nodes = Network.From(scenario).Nodes;
        var placed = Enumerable.Range(0, nodes.Length).Where(node => node % 10 != 0).ToList();
        var index = new SpatialIndex(nodes);
        var found = new List<int>();

        foreach (var (centre, range) in placed.SelectMany(centre => ranges.Select(range => (centre, range))))
        {
            index.FindWithin(nodes[centre].Place!.Value, range, found);
            Assert.Equal(
                placed.Where(node => distance(scenario.Nodes[centre], scenario.Nodes[node]) <= range * (1 + 1e-9)),
                found);
        }
    }
}
