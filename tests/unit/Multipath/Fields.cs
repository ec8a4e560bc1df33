using Mesh.Model;
using Mesh.Numerics;
using Mesh.SolverDual.Multipath;
using Mesh.V1;

namespace Mesh.UnitTests.Multipath;

/// <summary>Nodes in a field, with radios that fade.</summary>
internal static class Fields
{
    public const double Power = 0.1, Noise = 7e-11, Exponent = 3, Threshold = 1.5;

    /// <summary>A <see cref="Sketch"/> with its nodes at random in a square of 500 m.</summary>
    public static Scenario Of(string links, string flows, int seed = 0)
    {
        var (scenario, random) = (Sketch.Of(links, flows), new SeededRandom(seed));
        scenario.Radio = new()
        {
            TxPowerWatts = Power,
            NoiseWatts = Noise,
            PathLossExponent = Exponent,
            SinrThreshold = Threshold,
        };
        foreach (var node in scenario.Nodes)
            node.Position = new() { X = 500 * random.NextDouble(), Y = 500 * random.NextDouble() };
        return scenario;
    }

    /// <summary>Three paths: apart; two from one source; one that ends at a source; or with a rate limit.</summary>
    public static Scenario ThreePaths(int seed) => (seed % 4) switch
    {
        0 => Of("ab bc de ef fg hi ic", "ac dg hc", seed),
        1 => Of("ab bc ad dc ef fg", "ac eg", seed).With(scenario => scenario.Flows[0].PathCount = 2),
        2 => Of("ab bc cd de fg", "ac ce fg", seed),
        _ => Of("ab bc de fg gh", "ac de fh", seed).With(scenario => scenario.Flows[1].MaxRateMbps = 0.3),
    };

    public static FadingModel Model(Scenario scenario, int dominant = 0)
    {
        var network = Network.From(scenario);
        return new(network, DisjointPaths.Of(network, false, SolveControl.Unlimited).Routes, dominant, default);
    }
}
