using Mesh.Interference;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.SolverDual.Multipath;
using Mesh.V1;

namespace Mesh.UnitTests.Multipath;

public sealed class MultipathMethodTests
{
    private static readonly Dictionary<string, Action<Scenario>> Mistakes = new()
    {
        ["channels"] = scenario => scenario.Channels = 2,
        ["nodes[1].position"] = scenario => scenario.Nodes[1].Position = null,
        ["radio.noiseWatts"] = scenario => scenario.Radio.ClearNoiseWatts(),
        ["links[0].wired"] = scenario => scenario.Links[0].Wired = true,
        ["flows[0].minRateMbps"] = scenario => scenario.Flows[0].MinRateMbps = 0.1,
        ["flows[0].pathCount"] = scenario => scenario.Flows[0].PathCount = -1,
        ["flows[1].path"] = scenario =>
        {
            scenario.Flows[0].Path.Add(["a", "b", "c"]);
            scenario.Flows[1].Path.Add(["d", "b", "e"]);
        },
    };

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 24)];

    public static TheoryData<string> FieldsAtFault => [.. Mistakes.Keys];

    [Theory, MemberData(nameof(Seeds))]
    public void The_bound_is_never_below_a_fine_grid_search(int seed)
    {
        const int Steps = 50;
        var scenario = Fields.ThreePaths(seed);
        var (model, axis) = (Fields.Model(scenario), Enumerable.Range(0, Steps + 1).Select(i => (double)i / Steps));
        var grid = from x in axis from y in axis from z in axis select new[] { x, y, z };
        var best = grid.Where(model.Allows).Max(model.Objective);

        var plan = Solved.By(new GlobalMethod(), scenario, new() { Gap = 1e-6 });

        Assert.Equal(PlanStatus.Optimal, plan.Status);
        Assert.InRange(best, 0, plan.Bound);
        Assert.InRange(Solved.By(new AnnealingMethod(), scenario).Objective, 0.95 * best, plan.Bound);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void No_feasible_point_of_a_box_beats_its_bounds(int seed)
    {
        var (model, random) = (Fields.Model(Fields.ThreePaths(seed)), new SeededRandom(seed));
        var corners = new CornerBound(model);
        for (var trial = 0; trial < 200; trial++)
        {
            var q = Throttle.Repair(model, [random.NextDouble(), random.NextDouble(), random.NextDouble()]);
            var width = Math.Pow(random.NextDouble(), 3);
            var box = new Box(
                [.. q.Select(x => Math.Max(0, x - width * random.NextDouble()))],
                [.. q.Select(x => Math.Min(1, x + width * random.NextDouble()))]);

            Assert.True(box.Shrink(model));
            Assert.InRange(model.Objective(q), 0, box.MonotoneBound(model));
            Assert.InRange(model.Objective(q), 0, corners.Over(box, SolveControl.Unlimited).Bound);
        }
    }

    [Theory, MemberData(nameof(Seeds))]
    public void Baselines_and_dominant_interferers_give_valid_plans_without_a_bound(int seed)
    {
        var scenario = Fields.ThreePaths(seed);
        var bound = Solved.By(new GlobalMethod(), scenario).Bound;
        Plan[] plans =
        [
            Solved.By(new BestPathMethod(), scenario), Solved.By(new FullRateMethod(), scenario),
            Solved.By(new RoundRobinMethod(), scenario),
            Solved.By(new GlobalMethod(), scenario, new() { DominantInterferers = 1 }),
        ];

        Assert.All(plans, plan => Assert.InRange(plan.Objective, double.Epsilon, bound));
        Assert.DoesNotContain(plans, plan => plan.HasBound);
        Assert.Equal(3, plans[0].Flows.Sum(flow => flow.Paths.Count));
        Assert.Single(plans[0].Flows.SelectMany(flow => flow.Paths), path => path.RateMbps > 0);
    }

    [Fact]
    public void Baselines_state_what_they_would_deliver_as_published()
    {
        // Two senders, each 100 m from the one destination.
        var scenario = Fields.Of("ab cb", "ab cb");
        foreach (var (node, x) in scenario.Nodes.Zip([0, 100, 200]))
            node.Position = new() { X = x };
        var alone = 6 * Math.Exp(-Fields.Threshold * Fields.Noise * 1e6 / Fields.Power);

        Solved.Close(alone, Published(new BestPathMethod()));
        Solved.Close(alone, Published(new RoundRobinMethod()));
        Solved.Close(2 * alone / (1 + Fields.Threshold), Published(new FullRateMethod()));

        double Published(IMethod method) => Solved.By(method, scenario).Statistics["publishedObjective"];
    }

    [Fact]
    public void A_flow_gets_the_disjoint_paths_that_exist()
    {
        var scenario = Fields.Of("ab bc ad dc ae eb", "ac").With(each => each.Flows[0].PathCount = 3);

        var plan = Solved.By(new GlobalMethod(), scenario);

        Assert.Equal(["b>c", "d>c"], plan.Flows[0].Paths.Select(path => path.Links[^1]).Order());
        Assert.Contains("pathCount", Assert.Single(plan.Warnings));
    }

    [Fact]
    public void A_flow_whose_relay_is_taken_gets_a_reason()
    {
        var plan = Solved.By(new GlobalMethod(), Crossing());

        Assert.Equal([false, true], plan.Flows.Select(flow => flow.HasReason));
    }

    [Fact]
    public void A_given_route_is_kept()
    {
        var network = Network.From(Fields.Of("ab bc ad dc", "ac"));
        foreach (var route in new int[][] { [0, 1], [2, 3] })
        {
            var held = network.WithRoutes(_ => [route]);
            var paths = DisjointPaths.Of(held, singlePath: false, SolveControl.Unlimited).Routes;
            Assert.Equal(route, Assert.Single(paths).Links);
        }
    }

    [Theory, MemberData(nameof(FieldsAtFault))]
    public void What_the_model_cannot_take_is_refused_by_its_field(string field)
    {
        var refusal = Assert.Throws<InvalidInputException>(
            () => Solved.By(new GlobalMethod(), Crossing().With(Mistakes[field])));

        Assert.Equal(field, Assert.Single(refusal.Faults).Field);
    }

    [Theory]
    [InlineData(0, 0.99, ViolationKind.Rate), InlineData(0, 1, ViolationKind.Load)]
    [InlineData(1, 0.5, ViolationKind.Probability)]
    public void Verification_rejects_a_changed_probability(int link, double chance, ViolationKind kind)
    {
        var scenario = Fields.Of("ab bc", "ac");
        foreach (var (node, x) in scenario.Nodes.Zip([0, 100, 200]))
            node.Position = new() { X = x };
        var (network, plan) = (Network.From(scenario), Solved.By(new GlobalMethod(), scenario));

        plan.Links[link].AccessProbability = chance;

        Assert.Contains(
            PlanVerifier.Verify(network, Solved.ReachOf(network), plan).Violations, fault => fault.Kind == kind);
    }

    private static Scenario Crossing() => Fields.Of("ab bc db be", "ac de");
}
