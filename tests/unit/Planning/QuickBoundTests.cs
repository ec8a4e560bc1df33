using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;
using Mesh.Scheduler.Planning;
using Mesh.V1;

namespace Mesh.UnitTests.Planning;

/// <summary>The bounds that the planner gives for a changed network from its answer for the old one.</summary>
public class QuickBoundTests
{
    [Theory]
    [InlineData("uplink")]
    [InlineData("cable")]
    [InlineData("faster")]
    [InlineData("new link")]
    [InlineData("radio")]
    public void Bounds_fall_toward_the_optimum_and_never_below_it(string change)
    {
        List<double> excesses = [];
        Assert.All(Enumerable.Range(0, 30), seed =>
        {
            var scenario = RandomScenario.Make(seed, minimumRates: seed % 4 == 0);
            var changed = scenario.Clone().With(own => Change(own, change, new(seed)));
            if (PlanOptimum.Of(changed) is not var (low, _)
                || BoundsOf(scenario, changed, knowsReach: seed % 2 == 0) is not { } bounds)
            {
                return;
            }

            Assert.NotEmpty(bounds);
            Assert.All(bounds, bound => Assert.True(bound >= low - 1e-6 * (1 + Math.Abs(low)), $"{bound} < {low}"));
            Assert.Equal(bounds.OrderDescending(), bounds);
            excesses.Add(Excess(changed, bounds[^1]));
        });

        // No bound is promised to be tight: cliques miss odd cycles, and the descent has few rounds.
        Assert.InRange(excesses.Order().ElementAt(excesses.Count * 2 / 3), 0, 0.02);
    }

    [Fact]
    public void There_are_none_where_interference_adds_up()
    {
        var scenario = RandomScenario.Summed(1, minimumRates: false);

        Assert.Empty(BoundsOf(scenario, scenario, knowsReach: false)!);
    }

    /// <summary>Null if the old network has no plan.</summary>
    private static double[]? BoundsOf(Scenario scenario, Scenario changed, bool knowsReach)
    {
        var (before, now) = (Surround(scenario), Surround(changed));
        var old = new Planner().Solve(before.Network, before.Reach, new(), SolveControl.Unlimited);
        if (old is InfeasibleSolution)
            return null;
        var warmStart = WarmStart.Of(old, before.Network, now.Network) with
        {
            Undisturbed = knowsReach ? now.UndisturbedSince(before) : null,
        };
        return [.. new Planner().Bounds(now.Network, now.Reach, new(), SolveControl.Unlimited, warmStart)];

        static Surroundings Surround(Scenario scenario)
        {
            var network = Network.From(scenario);
            return new(network, network.IsSummed ? Reach.Listed(network) : Solved.ReachOf(network));
        }
    }

    /// <summary>The share by which the optimal rates would have to grow to reach a bound.</summary>
    private static double Excess(Scenario scenario, double bound)
    {
        var network = Network.From(scenario);
        var served = network.Flows.Zip(Solved.By(new Planner(), scenario, new() { Gap = 1e-5 }).Rates())
            .Where(flow => flow.First.Routable).ToList();
        return served.Count == 0
            ? 0
            : Objective.For(network, [.. served.Select(flow => FlowUtility.Of(flow.First, flow.First.MaxRate))])
                .Gap([.. served.Select(flow => flow.Second)], bound);
    }

    private static void Change(Scenario scenario, string change, SeededRandom random)
    {
        var (node, link) =
            (scenario.Nodes[random.Next(scenario.Nodes.Count)], scenario.Links[random.Next(scenario.Links.Count)]);
        switch (change)
        {
            case "uplink":
                AddUplink(scenario, node.Id, random.Next(2) == 0 ? 3 : 100);
                break;
            case "cable":
                Join(scenario, link.Source, link.Target, 100, wired: true);
                break;
            case "faster":
                link.CapacityMbps *= 2;
                for (var channel = 0; channel < link.ChannelCapacitiesMbps.Count; channel++)
                    link.ChannelCapacitiesMbps[channel] *= 2;
                break;
            case "new link":
                Join(scenario, node.Id, node.Id == link.Source ? link.Target : link.Source, 20, wired: false);
                break;
            default:
                node.Radios++;
                break;
        }
    }

    private static void AddUplink(Scenario scenario, string node, double mbps)
    {
        scenario.Nodes.Add(new Node { Id = "out", NoRelay = true });
        Join(scenario, "out", node, mbps, wired: true);
        foreach (var flow in scenario.Flows.Where(flow => flow.Path.Count == 0))
            flow.Sources.Add("out");
    }

    private static void Join(Scenario scenario, string one, string other, double mbps, bool wired)
    {
        scenario.Links.Add(new Link { Id = "there", Source = one, Target = other, CapacityMbps = mbps, Wired = wired });
        scenario.Links.Add(new Link { Id = "back", Source = other, Target = one, CapacityMbps = mbps, Wired = wired });
    }
}
