using Mesh.Model;
using Mesh.Scheduler.Planning;
using Mesh.SolverDual.Rates;
using Mesh.UnitTests.FairRates;
using Mesh.UnitTests.Planning;
using Mesh.V1;

namespace Mesh.UnitTests.Pricing;

public class PriceTests
{
    private static readonly SolveSettings Tight = new() { Gap = 1e-7 };

    public static TheoryData<string> Methods => ["plan", "newton", "gradient"];

    [Theory, MemberData(nameof(Methods))]
    public void One_link_is_priced_at_the_slope_of_its_flows(string method) => Assert.All(
        from flows in new[] { 1, 2, 3 }
        from weight in new[] { 1, 100.0 }
        from alpha in new[] { 0.5, 1, 3 }
        from use in new[] { 1, 0.5 }
        from gap in new[] { 0.01, 1e-7 }
        select (flows, weight, alpha, use, gap),
        given =>
        {
            var scenario = Sketch.Of("ab", string.Join(' ', Enumerable.Repeat("ab", given.flows)));
            foreach (var (index, flow) in scenario.Flows.Index())
                (flow.Id, flow.Weight, flow.Alpha) = ($"f{index}", given.weight, given.alpha);

            var plan = Solved.By(Method(method), scenario, new() { Gap = given.gap, MaxUtilization = given.use });

            Solved.Close(given.weight * Math.Pow(6 * given.use / given.flows, -given.alpha), plan.Links[0].Price, 1e-5);
            Solved.Close(1, plan.Links[0].Elasticity, 1e-5);
        });

    /// <summary>
    /// The optimum is concave in what a link may carry for free, so its slope lies between two chords.
    /// </summary>
    [Theory, InlineData("plan"), InlineData("newton")]
    public void Prices_lie_between_the_finite_differences_of_the_optimum(string method)
    {
        const double Step = 0.01;
        var pinnedDown = 0;
        Assert.All(Enumerable.Range(0, 120), seed =>
        {
            var scenario = RandomScenario.Make(seed, minimumRates: seed % 4 == 0);
            var plan = Solved.By(Method(method), scenario, Tight);
            foreach (var link in plan.Status == PlanStatus.Optimal ? plan.Links : [])
            {
                var slack = 2e-5 * (1 + Math.Abs(plan.Objective)) / Step;
                var gain = (Optimum(link, Step)!.Value.Low - plan.Objective) / Step;
                var loss = (plan.Objective - Optimum(link, -Step)?.Low) / Step ?? double.PositiveInfinity;
                Assert.InRange(link.Price, gain - slack, loss + slack);
                pinnedDown += gain > 10 * slack && loss < 1.1 * gain ? 1 : 0;
            }

            (double Low, double High)? Optimum(LinkPlan link, double extra) => method == "plan"
                ? PlanOptimum.Of(scenario, (link.Id, extra))
                : new RatesOptimum(scenario, plan, extra: (link.Id, extra)).Bracket();
        });
        Assert.InRange(pinnedDown, 100, int.MaxValue);
    }

    [Theory, MemberData(nameof(Methods))]
    public void Under_proportional_fairness_every_flow_pays_its_weight(string method) =>
        Assert.All(Enumerable.Range(0, 200), seed =>
        {
            var scenario = RandomScenario.Proportional(seed);
            var (network, plan) = (Network.From(scenario), Solved.By(Method(method), scenario, Tight));
            var prices = plan.Links.ToDictionary(link => link.Id, link => link.Price);
            foreach (var (flow, given) in network.Flows.Zip(plan.Flows).Where(entry => entry.First.Routable))
            {
                var paths = method == "plan"
                    ? BruteForce.Paths(network, flow).Select(path => path.Select(link => network.Links[link].Id))
                    : [given.Paths[0].Links];
                Solved.Close(flow.Weight, given.RateMbps * paths.Min(path => path.Sum(prices.GetValueOrDefault)), 3e-3);
            }
        });

    [Theory, InlineData("plan"), InlineData("newton")]
    public void Elasticity_is_what_more_capacity_gains_so_a_slow_idle_link_does_not_lead(string method)
    {
        // All of one frame is shared equally by nine flows on a>b and one on c>b, whatever the capacities.
        var scenario = Sketch.Of("ab cb", "ab ab ab ab ab ab ab ab ab cb", capacity: 100);
        scenario.Links[1].CapacityMbps = 1;
        foreach (var (index, flow) in scenario.Flows.Index())
            flow.Id = $"f{index}";

        var plan = Solved.By(Method(method), scenario, Tight);
        scenario.Links[0].CapacityMbps *= 1.1;
        var gain = Math.Exp((Solved.By(Method(method), scenario, Tight).Objective - plan.Objective) / 10);

        Solved.Close([0.9, 0.1], [.. plan.Links.Select(link => link.Elasticity)]);
        Solved.Close(gain, Math.Pow(1.1, plan.Links[0].Elasticity), 1e-5);
        Assert.Equal(["a>b", "c>b"], plan.CongestedGroups[0].Links);
        Solved.Close(1, plan.CongestedGroups[0].Elasticity, 1e-4);
    }

    [Theory, InlineData("plan"), InlineData("newton")]
    public void Under_max_min_only_the_slowest_part_has_prices(string method)
    {
        var scenario = Sketch.Of("ab cd", "ab cd").With(apart => apart.Fairness = new() { MaxMin = true });
        (scenario.Links[1].CapacityMbps, scenario.Flows[0].Weight) = (60, 2);

        var plan = Solved.By(Method(method), scenario, Tight);

        Solved.Close([0.5, 0], [.. plan.Links.Select(link => link.Price)]);
    }

    internal static IMethod Method(string name) =>
        name == "plan" ? new Planner() : name == "newton" ? new NewtonMethod() : new GradientMethod();
}
