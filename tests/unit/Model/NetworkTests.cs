using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Model;

public sealed class NetworkTests
{
    /// <summary>By how the fault must begin.</summary>
    private static readonly Dictionary<string, Action<Scenario>> Spoilers = new()
    {
        ["nodes[3].id: node \"a\": repeats"] = s => s.Nodes.Add(new Node { Id = "a" }),
        ["nodes[3].id: a node needs"] = s => s.Nodes.Add(new Node()),
        ["nodes[0].position.x: node \"a\""] = s => s.Nodes[0].Position.X = double.NaN,
        ["nodes[0].location.latitude: node \"a\""] = s => s.Nodes[0].Location = new() { Latitude = 120 },
        ["nodes[0].location: node \"a\""] = s => s.Nodes[0].Location = new(),
        ["nodes[0].radios: node \"a\""] = s => s.Nodes[0].Radios = -1,
        ["nodes[0].relayProbability: node \"a\""] = s => s.Nodes[0].RelayProbability = 1.5,
        ["nodes[0].radio.noiseWatts: node \"a\""] = s => s.Nodes[0].Radio = new() { NoiseWatts = 0 },
        ["nodes[0].radio.snrThreshold"] = s => s.Interference.Model = InterferenceModel.Budget,
        ["links[2].id: link \"a>b\": repeats"] = s => s.Links.Add(s.Links[0]),
        ["links[0].target: link \"a>x\": unknown node \"x\""] = s => s.Links[0].Target = "x",
        ["links[0].target: link \"a>a\""] = s => s.Links[0].Target = "a",
        ["links[0].capacityMbps: link \"a>b\": must be a finite number above 0, not 0"] =
            s => s.Links[0].CapacityMbps = 0,
        ["links[1].capacityMbps: link \"b>c\": must"] = s => s.Links[1].CapacityMbps = double.NaN,
        ["links[0].capacityMbps: link \"a>b\": has no capacity"] = s => s.Radio = null,
        ["links[0].channel: link \"a>b\""] = s => s.Links[0].Channel = 2,
        ["links[0].channelCapacitiesMbps: link \"a>b\""] = s => s.Links[0].ChannelCapacitiesMbps.Add([1, 2]),
        ["flows[1].id: flow \"f\": repeats"] = s => s.Flows.Add(s.Flows[0]),
        ["flows[0].sources: flow \"f\": unknown node \"x\""] = s => s.Flows[0].Sources.Add("x"),
        ["flows[0].destinations: flow \"f\": node \"a\" is also"] = s => s.Flows[0].Destinations.Add("a"),
        ["flows[0].destinations: flow \"f\": needs"] = s => s.Flows[0].Destinations.Clear(),
        ["flows[0].path: flow \"f\": there is no link from \"a\" to \"c\""] = s => s.Flows[0].Path.Add(["a", "c"]),
        ["flows[0].path: flow \"f\": starts at"] = s => s.Flows[0].Path.Add(["b", "c"]),
        ["flows[0].weight: flow \"f\""] = s => s.Flows[0].Weight = 0,
        ["flows[0].alpha: flow \"f\""] = s => s.Flows[0].Alpha = -1,
        ["flows[0].minRateMbps: flow \"f\""] = s => (s.Flows[0].MinRateMbps, s.Flows[0].MaxRateMbps) = (2, 1),
        ["fairness.alpha"] = s => s.Fairness = new() { Alpha = 1, MaxMin = true },
        ["channels"] = s => s.Channels = 257,
        ["interference.model"] = s => s.Interference.Model = (InterferenceModel)9,
        ["interference.rangeMeters"] = s => s.Interference.Model = InterferenceModel.Range,
        ["interference.conflicts[0].second: unknown link \"x\""] =
            s => s.Interference.Conflicts.Add(new Conflict { First = "a>b", Second = "x" }),
    };

    public static TheoryData<string> Faults => [.. Spoilers.Keys];

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_fault_names_its_field_and_id(string beginning)
    {
        var scenario = Line();
        Spoilers[beginning](scenario);

        var error = Assert.Throws<InvalidInputException>(() => Network.From(scenario));

        Assert.Contains(error.Faults, fault => $"{fault}".StartsWith(beginning, StringComparison.Ordinal));
    }

    [Fact]
    public void All_faults_are_reported_at_once()
    {
        var scenario = Line();
        (scenario.Nodes[0].Radios, scenario.Links[1].CapacityMbps, scenario.Flows[0].Weight) = (-1, -1, -1);

        var error = Assert.Throws<InvalidInputException>(() => Network.From(scenario));

        Assert.Equal(
            ["nodes[0].radios", "links[1].capacityMbps", "flows[0].weight"], error.Faults.Select(f => f.Field));
    }

    [Fact]
    public void With_no_links_or_flows_range_gives_the_links_and_gateways_the_downloads()
    {
        var scenario = new Scenario { Nodes = { Line().Nodes }, Radio = new() { RangeMeters = 10, CapacityMbps = 1 } };
        scenario.Nodes[0].Gateway = true;
        scenario.Nodes[2].Position.X = 20.001;

        var network = Network.From(scenario);

        Assert.Equal(["a>b", "b>a"], network.Links.Select(link => link.Id));
        Assert.Equal([("to-b", true), ("to-c", false)], network.Flows.Select(flow => (flow.Id, flow.Routable)));
    }

    [Fact]
    public void With_no_range_the_link_budget_gives_the_links_and_Shannon_their_capacity()
    {
        // 1 W falls to 0.01 W, 10 times the noise, at 10 m; 1 MHz at a ratio of 3 carries 2 Mbit/s.
        var radio = new Radio { TxPowerWatts = 1, PathLossExponent = 2, NoiseWatts = 1e-3, SnrThreshold = 10 };
        (radio.BandwidthHz, radio.SinrThreshold) = (1e6, 3);

        var network = Network.From(new() { Nodes = { Line().Nodes }, Radio = radio });

        Assert.Equal(["a>b", "b>a", "b>c", "c>b"], network.Links.Select(link => link.Id));
        Assert.All(network.Links, link => Assert.Equal(2, link.Capacity));
    }

    [Theory]
    [InlineData(2, 2, 1, "MaxNodes")]
    [InlineData(3, 1, 1, "MaxLinks")]
    [InlineData(3, 2, 0, "MaxFlows")]
    public void A_scenario_past_a_limit_is_refused_by_the_limits_name(int nodes, int links, int flows, string name)
    {
        var limits = new Limits { MaxNodes = nodes, MaxLinks = links, MaxFlows = flows };

        var error = Assert.Throws<InvalidInputException>(() => Network.From(Line(), limits));

        Assert.True(error.PastLimit);
        Assert.Contains(name, error.Message);
    }

    private static Scenario Line() => new()
    {
        Nodes = { "abc".Select((id, index) => new Node { Id = $"{id}", Position = new() { X = 10 * index } }) },
        Links = { new Link { Source = "a", Target = "b" }, new Link { Source = "b", Target = "c" } },
        Flows = { new Flow { Id = "f", Sources = { "a" }, Destinations = { "c" } } },
        Radio = new() { CapacityMbps = 1 },
        Interference = new(),
    };
}
