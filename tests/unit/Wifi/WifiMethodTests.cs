using Mesh.Interference;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Wifi;

public class WifiMethodTests
{
    private static readonly Dictionary<string, (ViolationKind Kind, Action<Plan> Spoil)> Spoilers = new()
    {
        ["no channel"] = (ViolationKind.Window, plan => plan.Links[0].Channel = 0),
        ["channel 3 of 2"] = (ViolationKind.Window, plan => plan.Links[0].Channel = 3),
        ["two channels on one radio"] =
            (ViolationKind.Radios, plan => plan.Links[0].Channel = 3 - plan.Links[1].Channel),
        ["a bound"] = (ViolationKind.Claim, plan => plan.Bound = plan.Objective + 1),
        ["more delivered than sent"] = (ViolationKind.Claim, plan => plan.Flows[0].PredictedMbps *= 2),
        ["a second path"] =
            (ViolationKind.Path, plan => plan.Flows[0].Paths.Add(new FlowPath { Links = { "a>b", "b>c" } })),
    };

    public static TheoryData<string> Spoilings => [.. Spoilers.Keys];

    /// <summary>Σ sensed + 4 Σ hidden ≤ 0.9, in shares of the capacity.</summary>
    [Theory]
    [InlineData("ab", "ab", 0.9)]
    [InlineData("ab bc", "ac", 0.9 / 2)]
    [InlineData("ab ba", "ab ba", 0.9 / 2)]
    [InlineData("ab bc cd", "ad", 0.9 / 6)]
    public void With_links_alone_rates_are_those_of_the_model(string links, string flows, double share) =>
        Assert.All([6.0, 50], capacity => Assert.All([1, 0.5], utilization => Assert.All(
            Air.Plan(Sketch.Of(links, flows, capacity), utilization: utilization).Rates(),
            rate => Solved.Close(share * capacity * utilization, rate, 1e-3))));

    [Fact]
    public void Rates_fall_below_the_model_where_slow_hidden_senders_collide_on_every_try()
    {
        var scenario = Sketch.Of("ab cb", "ab cb", 6);
        var plan = Air.Plan(scenario);
        Assert.All(plan.Rates(), rate => Assert.InRange(rate, 0.01, 0.5 * 6 * 0.9 / 5));
        Assert.All(
            Air.Replay(scenario, plan).Flows, flow => Assert.InRange(flow.RateMbps / flow.OfferedMbps, 0.97, 1.01));
    }

    /// <summary>Here losses alone would allow rates at which packets wait for a quarter of a second.</summary>
    [Fact]
    public void Tuning_stops_short_of_long_queues()
    {
        double[] places =
        [
            0, 0, 2.63, -15.16, 3.13, -33.66, -4.49, -29.92, 9.96, -4.51, 19.57, -18.97, 10.41, 7.41, -15.66, -18.54,
            6.79, -49.55, 22.47, 8.55, 20.17, -4.64, -21.27, -27.52, 14.27, -45.07, 8.25, 18.54, -5.43, -10.02, 13.35,
            -29.76, 11.5, -61.7, 13.38, 28.0, 24.91, 20.94, 11.04, -20.31, 31.11, -5.86, 13.51, -73.48, -7.17, 14.52,
            24.64, 30.48, -17.3, 7.51,
        ];
        (int, int)[] pairs = [(18, 2), (24, 18), (19, 16), (20, 6), (2, 9), (5, 23), (18, 3)];
        var radio = Air.Placed("ab", "ab").Radio;
        (radio.RangeMeters, radio.CapacityMbps, radio.PhyRateMbps) = (20.3, 5.26, 6);
        (radio.PathLossExponent, radio.SinrThreshold, radio.NoiseWatts) = (4, 2.57, 4.009e-13);
        var scenario = new Scenario { Radio = radio };
        foreach (var (id, place) in places.Chunk(2).Index())
            scenario.Nodes.Add(new Node { Id = $"{id}", Position = new() { X = place[0], Y = place[1] } });
        foreach (var (id, (from, to)) in pairs.Index())
            scenario.Flows.Add(new Flow { Id = $"f{id}", Sources = { $"{from}" }, Destinations = { $"{to}" } });
        var played = Air.Replay(scenario, Air.Plan(scenario, seconds: 10));
        Assert.All(played.Flows, flow => Assert.InRange(flow.MeanDelaySeconds, 0, 0.15));
    }

    [Theory, InlineData(0.5), InlineData(1), InlineData(3)]
    public void Weights_count_by_their_alpha_th_root(double alpha)
    {
        var scenario = Sketch.Of("ab ba", "ab ba", 10);
        (scenario.Fairness, scenario.Flows[1].Weight) = (new() { Alpha = alpha }, 4);
        var root = Math.Pow(4, 1 / alpha);
        Solved.Close([9 / (1 + root), 9 * root / (1 + root)], Air.Plan(scenario).Rates(), 1e-2);
    }

    [Theory, InlineData(1, 0.45), InlineData(2, 0.9)]
    public void A_relay_uses_as_many_channels_as_it_has_radios(int radios, double share)
    {
        var scenario = Sketch.Of("ab bc", "ac", 10).With(spread => spread.Channels = 3);
        (scenario.Nodes[1].Radios, scenario.Links[1].Channel) = (radios, 3);

        var plan = Air.Plan(scenario);

        Solved.Close(10 * share, plan.Flows[0].RateMbps, 1e-3);
        Assert.Equal((3, radios), (plan.Links[1].Channel, plan.Links.DistinctBy(link => link.Channel).Count()));
    }

    [Fact]
    public void The_links_of_one_device_share_a_channel()
    {
        var scenario = Sketch.Of("ab ac", "ab ac", 10)
            .With(spread => (spread.Channels, spread.Nodes[0].Radios) = (2, 2));
        Solved.Close([9, 9], Air.Plan(scenario).Rates());

        scenario.Links[0].Device = scenario.Links[1].Device = "wlan0";
        Solved.Close([4.5, 4.5], Air.Plan(scenario).Rates());
    }

    [Fact]
    public void A_route_goes_round_a_relay_that_has_no_radio_for_it()
    {
        var scenario = Sketch.Of("ab bc ad de ec", "ac").With(pinned =>
            (pinned.Channels, pinned.Links[0].Channel, pinned.Links[1].Channel) = (2, 1, 2));
        Assert.Equal(["a>d", "d>e", "e>c"], Air.Plan(scenario).Flows[0].Paths[0].Links);

        scenario.Links.RemoveAt(4);
        Assert.Contains("\"b\"", Assert.Throws<InvalidInputException>(() => Air.Plan(scenario)).Message);
    }

    [Fact]
    public void A_free_flow_follows_a_pinned_one_to_the_same_node()
    {
        var scenario = Sketch.Of("ab bc cd bd", "ad bd").With(pinned => pinned.Flows[1].Path.Add(["b", "c", "d"]));
        Assert.Equal(["a>b", "b>c", "c>d"], Air.Plan(scenario).Flows[0].Paths[0].Links);
    }

    [Fact]
    public void The_search_takes_a_longer_route_where_the_shortest_is_crowded()
    {
        // The way over the cables takes more airtime, but none of the radio that b needs.
        var scenario = Sketch.Of("ab ac ad dc", "ab ac", 10);
        scenario.Links[2].Wired = scenario.Links[3].Wired = true;
        Solved.Close([9, 10], Air.Plan(scenario).Rates(), 1e-3);
    }

    [Fact]
    public void With_known_powers_tuning_beats_the_model_and_another_run_delivers_it()
    {
        var scenario = Air.Placed("ab bc cd de ef fg gh", "ah", 0, 50, 100, 150, 200, 250, 300, 350);

        var plan = Air.Plan(scenario, seconds: 3);

        // The model allows 0.9 / (3 + 4 · 2) of the capacity, and no three neighbouring links can send at once.
        Assert.InRange(plan.Flows[0].RateMbps / Air.Capacity, 2 * 0.9 / 11, 1 / 3.0);
        Solved.Close(plan.Flows[0].PredictedMbps, Air.Replay(scenario, plan).Flows[0].RateMbps, 0.015);
        Solved.Close(plan.Flows[0].UnplannedMbps, Air.Replay(scenario, plan, unshaped: true).Flows[0].RateMbps, 0.15);
        Assert.InRange(plan.Flows[0].PredictedMbps / plan.Flows[0].RateMbps, 0.975, 1);
    }

    [Fact]
    public void Hidden_senders_are_named_with_their_share_of_the_budgets()
    {
        var hidden = Air.Plan(Sketch.Of("ab cb", "ab cb")).HiddenSenders;
        Assert.Equal([("a", "c>b"), ("c", "a>b")], hidden.Select(one => (one.Node, one.Link)).Order());
        Solved.Close(4 / 5.0, hidden.Sum(one => one.Elasticity), 1e-3);
    }

    [Fact]
    public void Minimum_rates_are_met_or_refuted_or_said_to_be_undecided()
    {
        Solved.Close([7, 2], Air.Plan(Asking("ab ba", "ab ba", 7)).Rates(), 1e-3);
        Solved.Close(10 / 12.5, Air.Plan(Asking("ab bc", "ac", 12.5)).Infeasibility.AttainableShare);
        Assert.Throws<UndecidedException>(() => Air.Plan(Asking("ab bc", "ac", 7)));

        static Scenario Asking(string links, string flows, double least) =>
            Sketch.Of(links, flows, 10).With(scenario => scenario.Flows[0].MinRateMbps = least);
    }

    [Fact]
    public void Tiny_networks_with_every_feature_get_valid_plans_that_are_delivered()
    {
        var solved = 0;
        Assert.All(Enumerable.Range(0, 300), seed =>
        {
            var scenario = RandomScenario.Make(seed, minimumRates: seed % 5 == 0);
            try
            {
                var plan = Air.Plan(scenario, seconds: 0.3);
                Assert.All(plan.Flows, flow => Assert.True(flow.PredictedMbps >= 0.95 * flow.RateMbps, $"{flow}"));
                solved++;
            }
            catch (Exception refusal) when (refusal is UndecidedException
                || refusal.Message.Contains("within its radios"))
            {
                Assert.True(scenario.Channels > 1 || scenario.Flows.Any(flow => flow.MinRateMbps > 0));
            }
        });
        Assert.InRange(solved, 250, 300);
    }

    [Theory, MemberData(nameof(Spoilings))]
    public void A_plan_that_cannot_be_installed_is_rejected(string way)
    {
        var scenario = Sketch.Of("ab bc", "ac").With(spread => spread.Channels = 2);
        var plan = Air.Plan(scenario);
        Spoilers[way].Spoil(plan);
        Assert.Contains(Spoilers[way].Kind, Faults(scenario, plan));
    }

    [Fact]
    public void A_device_sends_and_receives_on_one_channel()
    {
        var scenario = Sketch.Of("ab ba bc cb", "ac", 10).With(two => (two.Channels, two.Nodes[1].Radios) = (2, 2));
        var free = Air.Plan(scenario);
        Solved.Close([9], free.Rates(), 1e-3);
        foreach (var link in scenario.Links)
            link.Device = "wlan0";
        Solved.Close([4.5], Air.Plan(scenario).Rates(), 1e-3);
        Assert.Equal([ViolationKind.Radios], Faults(scenario, free));
    }

    [Fact]
    public void With_no_plan_a_greedy_flow_takes_what_a_capped_one_leaves()
    {
        var scenario = Sketch.Of("ab", "ab", 17);
        scenario.Flows.Add(new Flow { Id = "capped", Sources = { "a" }, Destinations = { "b" }, MaxRateMbps = 1 });
        Solved.Close(17, Air.Plan(scenario).Flows.Sum(flow => flow.UnplannedMbps), 0.02);
    }

    [Theory]
    [InlineData(1, 1, 17)]
    [InlineData(2, 1, 17)]
    [InlineData(2, 2, 34)]
    public void With_no_plan_a_radio_is_still_on_one_channel(int pinned, int radios, double total)
    {
        var scenario = Sketch.Of("ab ac", "ab ac", 17);
        (scenario.Channels, scenario.Links[0].Channel, scenario.Nodes[0].Radios) = (2, pinned, radios);
        Solved.Close(total, Air.Plan(scenario).Flows.Sum(flow => flow.UnplannedMbps), 0.03);
    }

    [Fact]
    public void Radio_settings_that_cannot_count_are_named()
    {
        var scenario = Sketch.Of("ab", "ab", 17);
        scenario.Radio = new() { PhyRateMbps = 6 };
        scenario.Interference = new() { PathLosses = { new PathLoss { Source = "a", Target = "b", LossDb = 80 } } };
        var warnings = string.Join('\n', Air.Plan(scenario).Warnings);
        Assert.Contains("need radio.txPowerWatts", warnings);
        Assert.Contains("Ignored radio.phyRateMbps", warnings);
        scenario.Radio.CarrierSenseDbm = 82;
        Assert.Contains("carrierSenseDbm", Assert.Throws<InvalidInputException>(() => Network.From(scenario)).Message);
    }

    [Fact]
    public void A_removed_node_takes_its_path_losses_along()
    {
        var scenario = Sketch.Of("ab bc", "ab");
        scenario.Interference = new();
        foreach (var other in (string[])["b", "c"])
            scenario.Interference.PathLosses.Add(new PathLoss { Source = "a", Target = other, LossDb = 80 });
        var changing = new ChangingScenario(scenario, Network.From(scenario), new());
        changing.Apply(new() { RemoveNode = "c" });
        Assert.Equal("b", Assert.Single(changing.Snapshot().Scenario.Interference.PathLosses).Target);
    }

    [Fact]
    public void Paths_to_one_node_that_part_are_rejected()
    {
        var scenario = Sketch.Of("ab bc cd bd", "ad bd").With(pinned =>
        {
            pinned.Flows[0].Path.Add(["a", "b", "d"]);
            pinned.Flows[1].Path.Add(["b", "c", "d"]);
        });
        var plan = Air.Plan(scenario);
        foreach (var flow in scenario.Flows)
            flow.Path.Clear();
        Assert.Equal([ViolationKind.Path], Faults(scenario, plan));
    }

    [Fact]
    public void A_plan_that_asks_a_radio_for_more_than_all_its_time_is_rejected()
    {
        var plan = Air.Plan(Sketch.Of("ab bc", "ac", 10));
        Assert.Equal([ViolationKind.Airtime], Faults(Sketch.Of("ab bc", "ac", 8), plan));
    }

    private static ViolationKind[] Faults(Scenario scenario, Plan plan)
    {
        var network = Network.From(scenario);
        return [.. PlanVerifier.Verify(network, Solved.ReachOf(network), plan).Violations.Select(fault => fault.Kind)];
    }
}
