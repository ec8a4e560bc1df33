using Google.Protobuf;
using Mesh.Hosting;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>Snapshots, batches and deltas, without a solver.</summary>
public sealed class SnapshotTests
{
    [Fact]
    public void Snapshots_batches_and_single_changes_lead_to_the_same_network()
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var history = new RandomHistory(seed);
            var (single, batched, polled) = (Start(history.Now()), Start(history.Now()), Start(history.Now()));
            for (var poll = 0; poll < 10; poll++)
            {
                Change[] changes = [.. Enumerable.Range(0, 3).Select(_ => history.Next().Clone())];

                Array.ForEach(changes, single.Apply);
                batched.Apply(new Change { Batch = new() { Changes = { changes } } });
                polled.Apply(new Change { Snapshot = history.Now() });

                Assert.All(
                    [single, batched, polled],
                    own => Assert.Equal(Sorted(history.Now()), Sorted(own.Snapshot().Scenario)));
            }
        }
    }

    [Theory]
    [InlineData("{'batch': {'changes': [{'linkDown': 'a>b'}, {'nodeUp': 'z'}]}}", "batch.changes[1].nodeUp")]
    [InlineData("{'batch': {'changes': [{'linkDown': 'a>b'}, {'batch': {}}]}}", "batch.changes[1]")]
    [InlineData("{'snapshot': {'nodes': [{'id': 'b'}, {'id': 'a', 'radios': -1}]}}", "snapshot.nodes[1].radios")]
    [InlineData("{'snapshot': {}}", "snapshot.nodes")]
    [InlineData("{'setDemand': {'flow': 'f'}}", "setDemand.demandMbps")]
    [InlineData("{'setRateLimits': {'flow': 'f', 'minRateMbps': 2, 'maxRateMbps': 1}}", "setRateLimits.minRateMbps")]
    [InlineData("{'setRateLimits': {'flow': 'g'}}", "setRateLimits.flow")]
    public void A_faulty_change_names_its_field_and_leaves_no_trace(string change, string field)
    {
        var scenario = Start(Scenarios.OneLink());
        var before = scenario.Snapshot().Scenario;

        var refusal = Assert.Throws<InvalidInputException>(() => scenario.Apply(Sessions.Parse(change)));

        Assert.Equal(field, refusal.Faults[0].Field);
        Assert.Equal(before, scenario.Snapshot().Scenario);
    }

    [Fact]
    public void New_limits_replace_both_old_ones_and_leave_the_demand()
    {
        var scenario = Start(Scenarios.OneLink());

        scenario.Apply(Sessions.Parse("{'setDemand': {'flow': 'f', 'demandMbps': 3}}"));
        scenario.Apply(Sessions.Parse("{'setRateLimits': {'flow': 'f', 'minRateMbps': 1, 'maxRateMbps': 2}}"));
        scenario.Apply(Sessions.Parse("{'setRateLimits': {'flow': 'f', 'minRateMbps': 4}}"));

        var flow = scenario.Snapshot().Network.Flows[0];
        Assert.Equal((3, 4, double.PositiveInfinity), (flow.Demand, flow.MinRate, flow.MaxRate));
    }

    /// <summary>
    /// 20 dBm less 84 dB is 30 dB above the noise, for 9.97 bit/s/Hz. 5% of that is 1.5 dB. At 114 dB it is 1 bit/s/Hz,
    /// and 5% is 0.3 dB.
    /// </summary>
    [Theory]
    [InlineData(0.05, 84, new[] { 85.4, 82.6 }, 84)]
    [InlineData(0.05, 84, new[] { 85, 85.6 }, 85.6)]
    [InlineData(0.05, 84, new[] { 82.4 }, 82.4)]
    [InlineData(0.05, 114, new[] { 114.2 }, 114)]
    [InlineData(0.05, 114, new[] { 114.4 }, 114.4)]
    [InlineData(0, 84, new[] { 84.01 }, 84.01)]
    public void A_path_keeps_its_loss_while_its_Shannon_capacity_is_within_the_tolerance(
        double tolerance, double first, double[] polls, double kept)
    {
        var scenario = new ChangingScenario(Measured(first), Network.From(Measured(first)), new(), tolerance);

        foreach (var loss in polls)
            scenario.Apply(new Change { Snapshot = Measured(loss) });

        Assert.Equal(kept, Assert.Single(scenario.Snapshot().Scenario.Interference.PathLosses).LossDb);

        static Scenario Measured(double loss) => new(Scenarios.OneLink())
        {
            Radio = new() { TxPowerWatts = 0.1 },
            Interference = new() { PathLosses = { new PathLoss { Source = "a", Target = "b", LossDb = loss } } },
        };
    }

    [Fact]
    public void Each_scenario_of_a_resume_has_the_limits_to_itself()
    {
        var start = new TrackStart
        {
            Scenario = Scenarios.OneLink(),
            Resume = new() { Changes = { new Change { Snapshot = Scenarios.OneLink() } } },
        };

        Assert.True(MessageCensus.Check(new(start.ToByteArray()), TrackStart.Descriptor, new() { MaxNodes = 2 }) > 0);
        Assert.Throws<InvalidInputException>(
            () => MessageCensus.Check(new(start.ToByteArray()), TrackStart.Descriptor, new() { MaxNodes = 1 }));
    }

    [Fact]
    public void A_delta_rebuilds_any_plan_exactly()
    {
        var random = new SeededRandom(0);
        for (var pair = 0; pair < 500; pair++)
        {
            var (last, now) = (Draw(), Draw());
            var (changed, delta) = PlanDelta.Between(last, now);

            Assert.True(delta.TryComplete(last, changed));
            Assert.Equal(now, changed);
        }

        Plan Draw()
        {
            string[] ids = [.. "abcdef".Where(_ => random.Next(4) > 0).Select(id => $"{id}")];
            if (random.Next(3) == 0)
                random.Shuffle<string>(ids);
            return new()
            {
                Objective = random.Next(9),
                Flows = { ids.Select(id => new FlowPlan { Id = id, RateMbps = random.Next(2) }) },
                Links = { ids.Select(id => new LinkPlan { Id = id, LoadMbps = random.Next(2) }) },
            };
        }
    }

    [Fact]
    public void A_delta_lists_only_what_differs()
    {
        var (changed, delta) = PlanDelta.Between(Of("a1 b1 c1 d1"), Of("a1 x1 c2 d1"));

        Assert.Equal(Of("x1 c2"), changed);
        Assert.Equal(new() { Removed = { "b" }, Positions = { 1, 2 } }, delta.Flows);

        static Plan Of(string flows) => new()
        {
            Flows = { flows.Split(' ').Select(flow => new FlowPlan { Id = flow[..1], RateMbps = flow[1] - '0' }) },
        };
    }

    private static ChangingScenario Start(Scenario scenario) => new(scenario, Network.From(scenario), new());

    /// <summary>A link that returns is new to a snapshot, and so goes to the end.</summary>
    private static Scenario Sorted(Scenario scenario)
    {
        var sorted = scenario.Clone();
        sorted.Links.Clear();
        sorted.Links.Add(scenario.Links.OrderBy(link => link.Id, StringComparer.Ordinal));
        return sorted;
    }
}
