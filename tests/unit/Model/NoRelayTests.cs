using Mesh.Interference;
using Mesh.Model;
using Mesh.Scheduler.Controllers;
using Mesh.Scheduler.Planning;
using Mesh.SolverDual.Aloha;
using Mesh.SolverDual.Rates;
using Mesh.SolverMilp;
using Mesh.UnitTests.Simulating;
using Mesh.UnitTests.Wifi;
using Mesh.V1;

namespace Mesh.UnitTests.Model;

public class NoRelayTests
{
    /// <summary>The same scenario without the mark, held to the paths that a full search finds to be allowed.</summary>
    [Fact]
    public void Answers_are_those_over_all_paths_that_avoid_such_nodes()
    {
        var narrowed = 0;
        for (var seed = 0; seed < 120; seed++)
        {
            var scenario = RandomScenario.Proportional(seed);
            foreach (var flow in scenario.Flows)
                flow.Path.Clear();
            var open = Network.From(scenario);
            scenario.Nodes[seed % 3].NoRelay = scenario.Nodes[3].NoRelay = true;
            var network = Network.From(scenario);
            var allowed = network.Flows.Select(flow =>
                flow.Sources.SelectMany(node => Paths(network, flow, [node], [])).ToList()).ToList();
            Assert.Equal(allowed.Select(paths => paths.Count > 0), network.Flows.Select(flow => flow.Routable));
            var served = Enumerable.Range(0, allowed.Count).Where(flow => allowed[flow].Count > 0).ToArray();
            if (served.Length == 0)
                continue;
            var held = open.WithFlows(served.Select(flow => open.Flows[flow]))
                .WithRoutes(flow => allowed[served[flow]]);

            foreach (var method in (IMethod[])[new Planner(), new MilpMethod()])
            {
                var settings = new SolveSettings { Gap = 1e-6 };
                var expected = method.Solve(held, Solved.ReachOf(held), settings, SolveControl.Unlimited).Objective;
                var plan = Solved.By(method, scenario, settings);
                Assert.True(
                    Math.Abs(plan.Objective - expected) < 2e-3, $"seed {seed}: {plan.Objective}, not {expected}");
            }

            Solved.By(new Planner(), scenario, new() { SinglePath = true });
            Solved.By(new NewtonMethod(), scenario);
            Solved.By(new DescentMethod(), scenario);
            Solved.By(new DecompositionMethod(), scenario);
            narrowed += served.Length < open.Flows.Count(flow => flow.Routable) ? 1 : 0;
        }

        Assert.InRange(narrowed, 10, 110);
    }

    [Fact]
    public void Every_problem_takes_the_long_way_round()
    {
        Plan[] plans = [Solved.By(new Planner(), Detour()), Solved.By(new ScaMethod(), Detour()), Air.Plan(Detour())];

        Assert.All(plans, plan => Assert.Equal(["a>c", "c>d", "d>z"], Assert.Single(plan.Flows[0].Paths).Links));
        Assert.All(plans, plan => Assert.True(plan.Flows[1].RateMbps > 0 && plan.Flows[2].RateMbps > 0));
    }

    [Fact]
    public void Controllers_send_nothing_through_such_a_node() => Assert.All(
        (Mesh.Simulation.IController[])[new Backpressure(new()), new Mcrfs(new())], controller =>
        {
            var scenario = Detour().With(one => one.Flows.RemoveAt(2)).With(one => one.Flows.RemoveAt(1));
            var result = Played.Run(new() { Scenario = scenario, Slots = 2000 }, controller);
            Assert.True(result.Flows[0].RateMbps > 1);
            Assert.Equal(0, result.Nodes.Single(node => node.Id == "b").PeakQueuePackets);
        });

    [Fact]
    public void A_path_through_one_is_rejected_and_cannot_be_pinned()
    {
        var plan = Solved.By(new NewtonMethod(), Detour().With(open => open.Nodes[1].NoRelay = false));
        var network = Network.From(Detour());

        Assert.Contains(
            PlanVerifier.Verify(network, Solved.ReachOf(network), plan).Violations,
            violation => violation.Message.Contains("\"b\", which does not relay"));
        Assert.Contains("does not relay", Assert.Throws<InvalidInputException>(() =>
            Network.From(Detour().With(pinned => pinned.Flows[0].Path.Add(["a", "b", "z"])))).Message);
    }

    private static Scenario Detour() =>
        Sketch.Of("ab bz ac cd dz", "az ab bz").With(scenario => scenario.Nodes[1].NoRelay = true);

    private static IEnumerable<int[]> Paths(Network network, NetworkFlow flow, int[] nodes, int[] links) =>
        flow.Destinations.Contains(nodes[^1]) ? [links]
        : links.Length > 0 && network.Nodes[nodes[^1]].NoRelay ? []
        : network.Links.Index()
            .Where(link => link.Item.Source == nodes[^1] && link.Item.Usable && !nodes.Contains(link.Item.Target))
            .SelectMany(link => Paths(network, flow, [.. nodes, link.Item.Target], [.. links, link.Index]));
}
