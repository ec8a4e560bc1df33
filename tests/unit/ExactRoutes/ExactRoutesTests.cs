using Mesh.Formats;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.SolverMilp;
using Mesh.V1;

namespace Mesh.UnitTests;

public sealed class ExactRoutesTests
{
    private static readonly SolveSettings Exact = new() { Gap = 0 };

    [Fact]
    public void The_proof_finds_and_proves_what_brute_force_finds() =>
        MatchesBruteForce(600, (problem, start, control) => Proof.For(problem, start, Exact, control));

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(1000)]
    public void Milp_finds_and_proves_what_brute_force_finds_by_links_or_by_paths(int maxListed) => MatchesBruteForce(
        150, (problem, start, control) => MilpMethod.Close(problem, start, Exact, control, maxListed));

    [Fact]
    public void The_cheaper_floors_of_a_large_network_lead_to_the_same_optimum() => MatchesBruteForce(
        80, (problem, start, control) => Proof.For(problem, start, Exact, control), idleLinks: 1500);

    [Fact]
    public void A_wide_gap_is_proven_by_a_true_bound()
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var problem = Tiny(seed, 0);
            var outcome = Proof.For(problem, new(Worst(problem)), Exact with { Gap = 0.1 }, SolveControl.Unlimited);
            var objective = new Routing(problem, outcome.Paths).Objective;
            Assert.InRange(outcome.Bound!.Value, objective / 1.1, Optimum(problem) * (1 + 1e-11));
        }
    }

    [Fact]
    public void Descent_proves_a_small_scenario_by_default()
    {
        var usual = Solved.By(new DescentMethod(), Generated(30, 5));
        var proven = Solved.By(new DescentMethod(), Generated(30, 5), Exact);
        Assert.Equal((PlanStatus.Optimal, ProofBasis.Search), (usual.Status, usual.ProofBasis));
        Assert.InRange(usual.Bound, proven.Objective / 1.01, proven.Objective);
        Assert.Equal((PlanStatus.Optimal, proven.Objective), (proven.Status, proven.Bound));
    }

    [Fact]
    public void Milp_agrees_with_the_proof_and_with_itself()
    {
        var plan = Solved.By(new MilpMethod(), Generated(20, 4), Exact);
        Assert.Equal(PlanStatus.Optimal, plan.Status);
        Solved.Close(Solved.By(new DescentMethod(), Generated(20, 4), Exact).Objective, plan.Objective);
        Assert.Equal(plan, Solved.By(new MilpMethod(), Generated(20, 4), Exact));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(500)]
    public void Milp_stops_on_a_time_limit_with_the_best_routes_and_on_a_cancel_with_none(int milliseconds)
    {
        var problem = Pose(Network.From(Generated(60, 12)));
        var start = new Outcome(problem.LeastAirtime);
        using var timeUp = new CancellationTokenSource(milliseconds);
        var outcome = MilpMethod.Close(problem, start, Exact, new(_ => { }, timeUp.Token, CancellationToken.None));
        Assert.All(outcome.Paths, (path, flow) => Assert.True(problem.Serves(flow, path)));
        Assert.InRange(
            new Routing(problem, outcome.Paths).Objective, outcome.Bound!.Value * 1.001,
            new Routing(problem, start.Paths).Objective);

        using var cancel = new CancellationTokenSource(milliseconds);
        Assert.Throws<OperationCanceledException>(
            () => MilpMethod.Close(problem, start, Exact, new(_ => { }, CancellationToken.None, cancel.Token)));
    }

    [Fact]
    public void Milp_refuses_a_large_scenario_and_names_the_method_to_use()
    {
        var error = Assert.Throws<InvalidInputException>(() => Solved.By(new MilpMethod(), Generated(200, 100)));
        Assert.True(error.PastLimit);
        Assert.Contains("use \"descent\"", error.Message, StringComparison.Ordinal);
    }

    /// <summary>Starts from bad routes, so that the exact method has to find the good ones itself.</summary>
    private static void MatchesBruteForce(
        int seeds, Func<RoutingProblem, Outcome, SolveControl, Outcome> solve, int idleLinks = 0)
    {
        for (var seed = 0; seed < seeds; seed++)
        {
            var problem = Tiny(seed, idleLinks);
            var (optimum, reports) = (Optimum(problem), new List<SolveProgress>());
            var outcome = solve(problem, new(Worst(problem)), new(reports.Add, default, default));
            Assert.All(outcome.Paths, (path, flow) =>
                Assert.Contains(AllPaths(problem, flow), known => known.SequenceEqual(path)));
            Solved.Close(optimum, new Routing(problem, outcome.Paths).Objective, 1e-8);
            Assert.InRange(outcome.Bound!.Value, optimum * (1 - 1e-8), optimum * (1 + 1e-11));
            Assert.All(reports, report => Assert.InRange(report.Bound!.Value, 0, optimum * (1 + 1e-11)));
        }
    }

    private static Scenario Generated(int nodes, int flows) =>
        ScenarioGenerator.Generate(
            new() { Nodes = nodes, Flows = flows, Neighbours = 7, Model = InterferenceModel.Hop });

    private static RoutingProblem Pose(Network network) =>
        new(network, Solved.ReachOf(network), SolveControl.Unlimited);

    /// <summary>Adds more ways to go, costs that no unit divides, and flows held to some routes.</summary>
    private static RoutingProblem Tiny(int seed, int idleLinks)
    {
        var (scenario, random) = (RandomScenario.Make(seed, minimumRates: false), new SeededRandom(seed));
        foreach (var link in scenario.Links.Take(scenario.Nodes.Count).ToArray())
        {
            scenario.Links.Add(
                new Link { Id = $"back-{link.Id}", Source = link.Target, Target = link.Source, CapacityMbps = 10 });
        }

        foreach (var flow in seed % 2 == 0 ? scenario.Flows : [])
            (flow.DemandMbps, flow.Weight) = (0.1 + random.NextDouble(), 0.1 + 3 * random.NextDouble());
        scenario.Flows.Insert(0, new Flow { Id = "back", Sources = { "n2" }, Destinations = { "n0" } });
        while (scenario.Flows.Count > 4)
            scenario.Flows.RemoveAt(4);
        scenario.Nodes.Add([new Node { Id = "x" }, new Node { Id = "y" }]);
        scenario.Links.Add(Enumerable.Range(0, idleLinks).Select(link =>
            new Link { Id = $"idle{link}", Source = "x", Target = "y", CapacityMbps = 1, Wired = true }));

        var problem = Pose(Network.From(scenario));
        return seed % 3 > 0 ? problem : Pose(problem.Network.WithRoutes(flow => flow > 0 ? [] : AllPaths(problem, 0)
            .TakeLast(3).Select(path => Array.ConvertAll(path, link => problem.NetworkLinks[link].Value))));
    }

    private static int[][] Worst(RoutingProblem problem) =>
        [.. problem.Flows.Select((_, flow) => AllPaths(problem, flow).MaxBy(path => path.Length)!)];

    private static double Optimum(RoutingProblem problem)
    {
        int[][][] paths = [.. problem.Flows.Select((_, flow) => AllPaths(problem, flow).ToArray())];
        var routing = new Routing(problem);
        return From(0);

        double From(int flow) => flow == paths.Length ? routing.Objective : paths[flow].Min(path =>
        {
            routing.Place(flow, path);
            var least = From(flow + 1);
            routing.Lift(flow);
            return least;
        });
    }

    private static IEnumerable<int[]> AllPaths(RoutingProblem problem, int flow)
    {
        return problem.Flows[flow].Sources.SelectMany(source => Onward([source], []))
            .Where(path => problem.Serves(flow, path));

        IEnumerable<int[]> Onward(int[] nodes, int[] path) => problem.Graph.Outgoing[nodes[^1]].ToArray()
            .Where(link => !nodes.Contains(problem.Target[link]))
            .SelectMany(link => Onward([.. nodes, problem.Target[link]], [.. path, link]).Prepend([.. path, link]));
    }
}
