using MathNet.Numerics.RootFinding;
using Mesh.Formats;
using Mesh.Model;
using Mesh.UnitTests.Pricing;
using Mesh.V1;

namespace Mesh.UnitTests.Optimizing;

public class MixedAlphaTests
{
    public static TheoryData<string, double, double> Cases =>
    [
        .. from method in new[] { "plan", "newton" }
           from alpha in new[] { 10, 100, 200, 1000.0 }
           from capacity in new[] { 0.9, 1.5, 6, 100, 10_000 }
           select (method, alpha, capacity),
    ];

    [Theory, MemberData(nameof(Cases))]
    public void Two_flows_on_a_link_end_with_equal_slopes(string method, double alpha, double capacity)
    {
        var scenario = Sketch.Of("ab", "ab ab", capacity);
        (scenario.Flows[1].Id, scenario.Flows[1].Alpha) = ("steep", alpha);

        var plan = Solved.By(PriceTests.Method(method), scenario, new() { Gap = 1e-6 });

        // 1 / x = y^−alpha, and x + y is the capacity.
        Bisection.TryFindRoot(y => Math.Pow(y, alpha) + y - capacity, 0, capacity, 1e-12, 100, out var steep);
        Assert.Equal(PlanStatus.Optimal, plan.Status);
        Solved.Close(steep, plan.Flows[1].RateMbps, 1e-3);
        Assert.Equal(capacity - steep, plan.Flows[0].RateMbps, 1e-3 * capacity);
    }

    [Theory]
    [InlineData("plan", 0.01)]
    [InlineData("newton", 1e-6)]
    public void Tiny_networks_with_any_mix_are_proven(string method, double gap) =>
        Assert.All(Enumerable.Range(0, 400), seed =>
        {
            var scenario = RandomScenario.Make(seed, minimumRates: seed % 4 == 0);
            scenario.Fairness = null;
            foreach (var (index, flow) in scenario.Flows.Index())
                flow.Alpha = new[] { 1, 100, 0, 200, 2, 30, 0.5 }[(seed + index) % 7];

            var plan = Solved.By(PriceTests.Method(method), scenario, new() { Gap = gap });

            Assert.True(plan.Status != PlanStatus.Feasible, $"gap {plan.Gap}");
        });

    [Theory]
    [InlineData("plan", 100, 0.02)]
    [InlineData("plan", 200, 0.02)]
    [InlineData("newton", 100, 1e-6)]
    [InlineData("newton", 200, 1e-6)]
    public void A_backhaul_with_some_steep_flows_is_proven(string method, double alpha, double gap) =>
        Assert.All([1, 3, 20], oneIn =>
        {
            var scenario = ScenarioGenerator.Generate(new() { Shape = Shape.Backhaul, Nodes = 60, Seed = oneIn });
            var network = Network.From(scenario);
            scenario.Flows.Clear();
            scenario.Flows.Add(network.Flows.Select((flow, index) => new Flow
            {
                Id = flow.Id,
                Sources = { flow.Sources.Select(node => network.Nodes[node].Id) },
                Destinations = { network.Nodes[flow.Destinations[0]].Id },
                Alpha = index % oneIn == 0 && index > 0 ? alpha : 1,
            }));

            var plan = Solved.By(PriceTests.Method(method), scenario, new() { Gap = gap });

            Assert.True(plan.Status == PlanStatus.Optimal, $"gap {plan.Gap}");
        });
}
