using Mesh.Formats;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.Scheduler.Slots;

namespace Mesh.UnitTests.Slots;

public class SlotSchedulerTests
{
    private static readonly SolveControl OutOfTime = new(_ => { }, new(canceled: true), CancellationToken.None);

    [Fact]
    public void Every_slot_gets_the_heaviest_of_all_valid_sets_and_a_hurried_one_a_true_bound()
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var network = Network.From(RandomScenario.Make(seed));
            var (reach, random) = (Solved.ReachOf(network), new SeededRandom(seed));
            var instants = BruteForce.Instants(network, reach);
            var (scheduler, check) = (new SlotScheduler(network, reach, new(), new()), new SlotCheck(network, reach));
            for (var slot = 0; slot < 8; slot++)
            {
                double[] weights = [.. network.Links.Select(_ => random.Next(12) - 2)];
                var best = instants.Max(set =>
                        set.Sum(on => weights[on.Link] * network.Links[on.Link].CapacityOn(on.Channel)))
                    + network.Links.Select((link, at) => link.Wired ? Math.Max(0, weights[at]) * link.Capacity : 0)
                        .Sum();

                var hurried = slot % 3 == 2;
                var choice = scheduler.Choose(weights, hurried ? OutOfTime : SolveControl.Unlimited);

                var onAir = choice.Links.Where(on => !network.Links[on.Link].Wired).Select(on => (on.Link, on.Channel));
                Assert.Contains(instants, set => set.SequenceEqual(onAir));
                Assert.All(choice.Links, on => Assert.True(weights[on.Link] > 0));
                Assert.True(check.Accepts(choice, weights));
                Assert.InRange(best, choice.Weight, choice.Bound + 1e-9);
                Assert.True(hurried || choice.Bound == choice.Weight);
            }
        }
    }

    [Fact]
    public void The_final_check_accepts_exactly_the_valid_sets()
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var network = Network.From(RandomScenario.Make(seed));
            var (reach, random) = (Solved.ReachOf(network), new SeededRandom(seed));
            var (instants, check) = (BruteForce.Instants(network, reach), new SlotCheck(network, reach));
            double[] weights = [.. network.Links.Select(_ => 1)];
            for (var draw = 0; draw < 50; draw++)
            {
                ActiveLink[] links =
                [
                    .. from link in network.Links.Index()
                       where !link.Item.Wired && random.Next(4) == 0
                       let channel = random.Next(network.Channels)
                       select new ActiveLink(link.Index, channel, link.Item.CapacityOn(channel)),
                ];
                var weight = links.Sum(on => on.Rate);
                Assert.Equal(
                    instants.Any(set => set.SequenceEqual(links.Select(on => (on.Link, on.Channel)))),
                    check.Accepts(new(links, weight, weight), weights));
                Assert.False(check.Accepts(new(links, weight + 1, weight + 1), weights));
            }
        }
    }

    [Fact]
    public void A_slot_with_no_time_is_as_good_as_the_last_one()
    {
        var network = Network.From(ScenarioGenerator.Generate(new() { Shape = Shape.Grid, Nodes = 36 }));
        var (scheduler, random) =
            (new SlotScheduler(network, Solved.ReachOf(network), new(), new()), new SeededRandom(1));
        double[] weights = [.. network.Links.Select(_ => random.Next(100))];

        var best = scheduler.Choose(weights, SolveControl.Unlimited);

        Solved.Close(best.Bound, scheduler.Choose(weights, OutOfTime).Weight, 1e-12);
    }

    [Fact]
    public void The_bound_holds_when_there_are_too_many_choices_of_radio_to_list()
    {
        // Each pair has radios for both its links, but fixed radios would give channels 1 and 7 the same one.
        var scenario = new V1.Scenario { Channels = 12 };
        for (var pair = 0; pair < 200; pair++)
        {
            scenario.Nodes.Add([new() { Id = $"a{pair}", Radios = 6 }, new() { Id = $"b{pair}", Radios = 6 }]);
            scenario.Links.Add(new V1.Link { Source = $"a{pair}", Target = $"b{pair}", CapacityMbps = 1, Channel = 1 });
            scenario.Links.Add(new V1.Link { Source = $"b{pair}", Target = $"a{pair}", CapacityMbps = 1, Channel = 7 });
        }

        scenario.Nodes[0].Gateway = true;
        var network = Network.From(scenario);
        var scheduler = new SlotScheduler(network, Solved.ReachOf(network), new(), new());

        Assert.Equal(400, scheduler.Choose([.. network.Links.Select(_ => 1)], SolveControl.Unlimited).Bound);
    }

    [Fact]
    public void A_network_with_too_many_conflicts_is_refused_by_the_name_of_the_limit()
    {
        var network = Network.From(Sketch.Of("ab bc ca", "ab"));
        var error = Assert.Throws<InvalidInputException>(() =>
            new SlotScheduler(network, Solved.ReachOf(network), new(), new() { MaxEdges = 2 }));
        Assert.Contains("Limits:MaxEdges", error.Message, StringComparison.Ordinal);
    }
}
