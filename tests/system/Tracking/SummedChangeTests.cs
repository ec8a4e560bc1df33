using Mesh.Model;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>Changes under the SINR model, without a solver.</summary>
public sealed class SummedChangeTests
{
    [Fact]
    public void A_link_has_the_capacity_that_it_is_given_only_as_far_as_its_signal_allows()
    {
        var scenario = Start(Measured());

        Assert.Equal(3, After(scenario, "{'setCapacity': {'link': 'a>c', 'capacityMbps': 3}}").Links[1].Capacity);
        Assert.Equal(6, After(scenario, "{'setCapacity': {'link': 'a>c', 'capacityMbps': 50}}").Links[1].Capacity);
    }

    [Fact]
    public void A_new_link_needs_a_measurement_or_places()
    {
        var scenario = Start(Measured());
        After(scenario, "{'addNode': {'id': 'd'}}");

        var network = After(scenario, "{'addLink': {'id': 'twin', 'source': 'b', 'target': 'a'}}");
        var refusal = Assert.Throws<InvalidInputException>(
            () => After(scenario, "{'addLink': {'source': 'a', 'target': 'd'}}"));

        Assert.Equal(24, network.Links[^1].Capacity);
        Assert.Contains("\"d\"", refusal.Message);
    }

    [Theory]
    [InlineData("{'batch': {'changes': [{'nodeDown': 'a'}, {'nodeDown': 'b'}]}}")]
    [InlineData("{'batch': {'changes': [{'removeNode': 'a'}, {'removeNode': 'b'}]}}")]
    public void Measurements_bring_no_link_back_when_the_last_one_is_lost(string change)
    {
        var network = After(Start(Measured()), change);

        Assert.Empty(network.Links);
        Assert.Single(network.Warnings);
    }

    [Fact]
    public void A_node_that_loses_its_last_measurement_goes_on_listening_to_a_sender_with_a_formula()
    {
        var start = Measured();
        (start.Nodes[0].Position, start.Nodes[2].Position) = (new(), new() { X = 1000 });
        start.Nodes[0].Radio = new() { PathLossExponent = 3 };
        start.Interference.PathLosses.RemoveAt(1);
        start.Links.Add(new Link { Source = "a", Target = "c" });
        var scenario = Start(start);

        var network = After(scenario, "{'removeNode': 'b'}");

        // 1000 m lose 90 dB.
        Assert.Equal(24, Assert.Single(network.Links).Capacity);
        Assert.Throws<InvalidInputException>(() => After(scenario, "{'addLink': {'source': 'c', 'target': 'a'}}"));
    }

    [Fact]
    public void A_pinned_flow_takes_any_route_while_a_hop_is_too_faint()
    {
        var (faint, scenario) = (Measured(120), Start(Measured()));
        faint.Links.Add("ab ac bc".Split(' ').Select(ends => new Link { Source = ends[..1], Target = ends[1..] }));
        faint.Flows[0].Path.Add(["a", "c"]);

        scenario.Apply(new Change { Snapshot = faint });
        var free = scenario.Snapshot().Network;
        var pinned = After(scenario, "{'addLink': {'source': 'a', 'target': 'c', 'id': 'wire', 'wired': true}}");

        Assert.Equal((true, 0), (free.Flows[0].Routable, free.Flows[0].Path.Length));
        Assert.Equal((true, 2), (pinned.Flows[0].Routable, pinned.Flows[0].Path.Length));
    }

    [Fact]
    public void A_measured_loss_is_exact_whatever_the_tolerance()
    {
        var scenario = Start(Measured(99.9), tolerance: 0.1);
        var before = scenario.Snapshot().Network;

        scenario.Apply(new Change { Snapshot = Measured(100.1) });

        Assert.Equal((24, 6), (before.Links[1].Capacity, scenario.Snapshot().Network.Links[1].Capacity));
    }

    [Fact]
    public void A_new_capacity_may_change_the_reach_and_no_link_is_vouched_for()
    {
        var scenario = Start(Measured());
        var before = scenario.Snapshot().Network;
        var same = After(scenario, "{'setWeight': {'flow': 'f', 'weight': 2}}");
        var slower = After(scenario, "{'setCapacity': {'link': 'a>b', 'capacityMbps': 6}}");

        Assert.True(NetworkComparison.HaveSameReach(before, same));
        Assert.False(NetworkComparison.HaveSameReach(before, slower));
        Assert.DoesNotContain(
            true, new Surroundings(slower, Reach.Listed(slower)).UndisturbedSince(new(before, Reach.Listed(before))));
    }

    /// <summary>Three nodes with no places. 24 Mbit/s reach as far as a loss of 100 dB, and 6 as far as 110.</summary>
    private static Scenario Measured(double fromAToC = 105) => new()
    {
        Nodes = { "abc".Select(id => new Node { Id = $"{id}" }) },
        Flows = { new Flow { Id = "f", Sources = { "a" }, Destinations = { "c" } } },
        Radio = new()
        {
            TxPowerDbm = 20,
            NoiseDbm = -95,
            Rates = { new RadioRate { SinrDb = 5, Mbps = 6 }, new RadioRate { SinrDb = 15, Mbps = 24 } },
        },
        Interference = new()
        {
            Model = InterferenceModel.Sinr,
            PathLosses =
            {
                new PathLoss { Source = "a", Target = "b", LossDb = 90 },
                new PathLoss { Source = "a", Target = "c", LossDb = fromAToC },
                new PathLoss { Source = "b", Target = "c", LossDb = 90 },
            },
        },
    };

    private static ChangingScenario Start(Scenario scenario, double tolerance = 0) =>
        new(scenario, Network.From(scenario), new(), tolerance);

    private static Network After(ChangingScenario scenario, string change)
    {
        scenario.Apply(Sessions.Parse(change));
        return scenario.Snapshot().Network;
    }
}
