using Mesh.Numerics;

namespace Mesh.UnitTests.Multipath;

public sealed class FadingModelTests
{
    public static TheoryData<int> UpToTwelve => [.. Enumerable.Range(0, 13)];

    [Theory, MemberData(nameof(UpToTwelve))]
    public void The_product_equals_the_sum_over_all_subsets_of_interferers(int interferers)
    {
        var links = string.Join(
            ' ', Enumerable.Range(0, interferers + 1).Select(pair => $"{(char)('a' + pair)}{(char)('A' + pair)}"));
        var (scenario, random) = (Fields.Of(links, links, interferers), new SeededRandom(interferers));
        var model = Fields.Model(scenario);
        double[] q = [.. model.Routes.Select(_ => random.NextDouble())];

        var sum = 0.0;
        for (var subset = 0; subset < 1 << interferers; subset++)
        {
            var chance = q[0] * Math.Exp(-Fields.Threshold * Fields.Noise / Heard(0));
            for (var other = 1; other <= interferers; other++)
            {
                var sends = (subset >> other - 1 & 1) != 0;
                chance *= sends ? q[other] / (1 + Fields.Threshold * Heard(other) / Heard(0)) : 1 - q[other];
            }

            sum += chance;
        }

        Solved.Close(6 * sum, model.First[0].At(q, model.Sending(q)), 1e-12);

        double Heard(int pair)
        {
            var (from, to) = (scenario.Nodes[2 * pair].Position, scenario.Nodes[1].Position);
            return Fields.Power * Math.Pow(double.Hypot(from.X - to.X, from.Y - to.Y), -Fields.Exponent);
        }
    }

    [Theory, MemberData(nameof(UpToTwelve))]
    public void Gradients_match_finite_differences(int seed)
    {
        const double Step = 1e-5;
        var (model, random) = (Fields.Model(Fields.ThreePaths(seed)), new SeededRandom(seed));
        double[] q = [.. model.Routes.Select(_ => 0.05 + 0.4 * random.NextDouble())];
        foreach (var link in model.First.Concat(model.Later.SelectMany(hops => hops)))
        {
            var gradient = new double[q.Length];
            link.AddGradient(q, model.Sending(q), model.SourceOf, 1, gradient);
            for (var path = 0; path < q.Length; path++)
            {
                double[] up = [.. q], down = [.. q];
                (up[path], down[path]) = (q[path] + Step, q[path] - Step);
                var slope = (link.At(up, model.Sending(up)) - link.At(down, model.Sending(down))) / (2 * Step);
                Assert.Equal(slope, gradient[path], tolerance: 1e-8);
            }
        }
    }

    [Fact]
    public void The_dominant_interferer_is_the_nearest()
    {
        var scenario = Fields.Of("ab cd ef", "ab cd ef");
        foreach (var (node, x) in scenario.Nodes.Zip([0, 100, 400, 500, 200, 300]))
            node.Position = new() { X = x };

        var losses = Fields.Model(scenario, dominant: 1).First[0].Losses;

        Solved.Close([0, 0, Fields.Threshold / (1 + Fields.Threshold)], losses);
    }
}
