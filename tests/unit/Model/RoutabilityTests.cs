using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.UnitTests.Model;

public class RoutabilityTests
{
    [Fact]
    public void A_flow_is_routable_exactly_when_it_has_a_path() => Assert.All(Enumerable.Range(0, 100), seed =>
    {
        var random = new SeededRandom(seed);
        string[] pairs = [.. from a in "abcdef" from b in "abcdef" where a != b select $"{a}{b}"];
        var links = pairs.Where(pair => pair == "ab" || random.Next(4) == 0);

        var network = Network.From(Sketch.Of(string.Join(' ', links), string.Join(' ', pairs)));

        Assert.All(network.Flows, flow => Assert.Equal(BruteForce.Paths(network, flow).Count > 0, flow.Routable));
    });
}
