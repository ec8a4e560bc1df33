using Mesh.Client;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.SystemTests;

public sealed class ChangeHistoryTests
{
    private static readonly Change[] Choices = [.. new[]
    {
        "{'nodeDown': 'b'}", "{'nodeUp': 'b'}", "{'linkDown': 'a>b'}", "{'linkUp': 'a>b'}", "{'linkDown': 'a>c'}",
        "{'setCapacity': {'link': 'a>b', 'capacityMbps': 3}}", "{'setCapacity': {'link': 'x', 'capacityMbps': 4}}",
        "{'setCapacity': {'link': 'a>b', 'channelCapacitiesMbps': [0]}}",
        "{'addFlow': {'id': 'f', 'sources': ['a'], 'destinations': ['b']}}", "{'removeFlow': 'f'}",
        "{'addFlow': {'id': 'f', 'path': ['a', 'b']}}", "{'addFlow': {'id': 'g', 'path': ['a', 'c', 'b']}}",
        "{'addFlow': {'id': 'h', 'sources': ['a', 'c'], 'path': ['c', 'b']}}", "{'removeFlow': 'h'}",
        "{'addFlow': {'id': 'i', 'destinations': ['b', 'c'], 'path': ['a', 'b']}}",
        "{'setWeight': {'flow': 'f', 'weight': 2}}", "{'setWeight': {'flow': 'f', 'weight': 3}}",
        "{'setDemand': {'flow': 'g', 'demandMbps': 2}}", "{'setRateLimits': {'flow': 'f', 'maxRateMbps': 2}}",
        "{'removeNode': 'b'}", "{'addNode': {'id': 'b', 'position': {'x': 50}}}", "{'removeNode': 'c'}",
        $"{{'batch': {{'changes': [{{'addNode': {{'id': 'c'}}}}, {Detour("c")}]}}}}",
        $"{{'batch': {{'changes': [{Detour("c")}]}}}}",
        "{'batch': {'changes': [{'linkDown': 'a>b'}, {'removeFlow': 'f'}]}}", $"{{'snapshot': {Scenarios.OneLink()}}}",
        "{'removeLink': 'a>b'}", "{'removeLink': 'a>c'}", "{'addLink': {'source': 'a', 'target': 'b'}}",
        "{'addLink': {'id': 'x', 'source': 'a', 'target': 'b', 'capacityMbps': 9}}", "{'removeLink': 'x'}",
    }.Select(Sessions.Parse)];

    [Theory]
    [InlineData(false), InlineData(true)]
    public void The_shortened_history_leads_to_the_same_network_as_the_whole_and_on_from_there(bool derivesLinks)
    {
        var start = Start();
        if (derivesLinks)
            start.Links.Clear();
        for (var seed = 0; seed < 150; seed++)
        {
            var (random, whole, history) = (new Random(seed), Changing(start), new ChangeHistory(start));
            foreach (var change in random.GetItems(Choices, 60).Where(change => Applies(whole, change)))
                history.Add(change);

            var shortened = Replay(start, history);

            Assert.Equal(whole.Snapshot().Scenario, shortened.Snapshot().Scenario);
            foreach (var change in random.GetItems(Choices, 15))
            {
                Assert.Equal(Applies(whole, change), Applies(shortened, change));
                Assert.Equal(whole.Snapshot().Scenario, shortened.Snapshot().Scenario);
            }
        }
    }

    [Theory]
    [InlineData("{'removeNode': 'N'}, {'removeFlow': 'N'}")]
    [InlineData("{'removeFlow': 'N'}, {'removeLink': 'a>N'}, {'removeNode': 'N'}")]
    public void What_came_and_went_leaves_no_trace(string leaving)
    {
        var history = new ChangeHistory(Start());
        var life = $"{{'addNode': {{'id': 'N'}}}}, {Detour("N")}, {{'addFlow': {{'id': 'N', 'path': ['a', 'N', 'b']}}}}"
            + ", {'addFlow': {'id': 'to-N', 'path': ['a', 'N']}}, {'setWeight': {'flow': 'to-N', 'weight': 2}}"
            + ", {'setCapacity': {'link': 'N>b', 'capacityMbps': 2}}, {'linkDown': 'N>b'}, {'nodeDown': 'N'}"
            + ", {'setCapacity': {'link': 'a>b', 'capacityMbps': 2}}, {'nodeDown': 'b'}, {'nodeUp': 'b'}";

        for (var visitor = 0; visitor < 50; visitor++)
            history.Add(Batch($"{life}, {leaving}".Replace("'N", $"'{visitor}").Replace("N'", $"{visitor}'")));

        Assert.Equal(Sessions.Parse("{'setCapacity': {'link': 'a>b', 'capacityMbps': 2}}"), history.Changes.Single());
    }

    [Fact]
    public void A_pin_over_a_node_that_comes_and_goes_takes_bounded_room_and_returns_after_a_resume()
    {
        var (history, arrival) = (new ChangeHistory(Start()), Batch($"{{'addNode': {{'id': 'c'}}}}, {Detour("c")}"));
        history.Add(arrival);
        history.Add(Sessions.Parse("{'addFlow': {'id': 'g', 'path': ['a', 'c', 'b']}}"));
        for (var visit = 0; visit < 50; visit++)
        {
            history.Add(new() { RemoveNode = "c" });
            history.Add(arrival);
        }

        history.Add(new() { RemoveNode = "c" });
        var resumed = Replay(Start(), history);
        resumed.Apply(arrival);

        // The flow, and a node and two links that are added before it and removed after it.
        Assert.Equal(7, history.Changes.Count());
        Assert.Equal(["a", "c", "b"], resumed.Snapshot().Scenario.Flows[1].Path);
    }

    [Fact]
    public void A_pin_through_a_node_that_no_longer_relays_does_not_stop_a_resume()
    {
        var history = new ChangeHistory(Start());
        history.Add(Batch(
            $"{{'addNode': {{'id': 'c'}}}}, {Detour("c")}, {{'addFlow': {{'id': 'g', 'path': ['a', 'c', 'b']}}}}, " +
            "{'removeNode': 'c'}, {'addNode': {'id': 'c', 'noRelay': true}}"));

        var flow = Replay(Start(), history).Snapshot().Scenario.Flows[1];

        Assert.Equal(new() { Id = "g", Sources = { "a" }, Destinations = { "b" } }, flow);
    }

    private static string Detour(string node) =>
        $"{{'addLink': {{'source': 'a', 'target': '{node}', 'capacityMbps': 5}}}}, " +
        $"{{'addLink': {{'source': '{node}', 'target': 'b', 'capacityMbps': 5}}}}";

    private static Change Batch(string changes) => Sessions.Parse($"{{'batch': {{'changes': [{changes}]}}}}");

    private static Scenario Start() =>
        new(Scenarios.OneLink()) { Radio = new() { RangeMeters = 150, CapacityMbps = 6 } };

    private static ChangingScenario Changing(Scenario start) => new(start, Network.From(start), new());

    private static bool Applies(ChangingScenario scenario, Change change) =>
        Record.Exception(() => scenario.Apply(change)) is not InvalidInputException;

    private static ChangingScenario Replay(Scenario start, ChangeHistory history)
    {
        var scenario = Changing(start);
        foreach (var change in history.Changes)
            scenario.Apply(change);
        return scenario;
    }
}
