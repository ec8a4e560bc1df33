using Mesh.Client;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.SystemTests;

public sealed class ChangeHistoryTests
{
    private static readonly Change[] Choices = [.. new[]
    {
        "{'nodeDown': 'b'}", "{'nodeUp': 'b'}", "{'linkDown': 'a>b'}", "{'linkUp': 'a>b'}",
        "{'setCapacity': {'link': 'a>b', 'capacityMbps': 3}}",
        "{'setCapacity': {'link': 'a>b', 'channelCapacitiesMbps': [0]}}",
        "{'addFlow': {'id': 'f', 'sources': ['a'], 'destinations': ['b']}}", "{'removeFlow': 'f'}",
        "{'setWeight': {'flow': 'f', 'weight': 2}}", "{'setWeight': {'flow': 'f', 'weight': 3}}",
        // The history grows with those from here on.
        "{'addFlow': {'id': 'f', 'path': ['a', 'b']}}",
        "{'removeNode': 'b'}", "{'addNode': {'id': 'b', 'position': {'x': 50}}}",
        "{'setDemand': {'flow': 'f', 'demandMbps': 2}}", "{'setRateLimits': {'flow': 'f', 'maxRateMbps': 2}}",
        "{'batch': {'changes': [{'linkDown': 'a>b'}, {'removeFlow': 'f'}]}}", $"{{'snapshot': {Scenarios.OneLink()}}}",
        "{'removeLink': 'a>b'}", "{'addLink': {'source': 'a', 'target': 'b', 'capacityMbps': 9}}",
    }.Select(Sessions.Parse)];

    [Fact]
    public void The_shortened_history_leads_to_the_same_network_as_the_whole()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var (whole, history) = Walk(seed, steps: 40, Choices.Length);
            var shortened = Fresh();

            foreach (var change in history.Changes)
                shortened.Apply(change);

            Assert.Equal(whole.Snapshot().Scenario, shortened.Snapshot().Scenario);
        }
    }

    [Fact]
    public void Flapping_and_passing_flows_take_bounded_room()
    {
        var (_, history) = Walk(seed: 1, steps: 2000, kinds: 10);

        // The node's state, the link's, its capacity, and the flow's first removal, its return and its weight.
        Assert.InRange(history.Changes.Count(), 1, 6);
    }

    private static ChangingScenario Fresh() =>
        new(Scenarios.OneLink(), Network.From(Scenarios.OneLink(), new()), new());

    private static (ChangingScenario, ChangeHistory) Walk(int seed, int steps, int kinds)
    {
        var (random, scenario, history) = (new Random(seed), Fresh(), new ChangeHistory());
        for (var step = 0; step < steps; step++)
        {
            var change = Choices[random.Next(kinds)];
            if (Record.Exception(() => scenario.Apply(change)) is not InvalidInputException)
                history.Add(change);
        }

        return (scenario, history);
    }
}
