using Mesh.Hosting;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Handovers;

public sealed class LostSenderTests
{
    // The second id reads like that of a link from c.
    [Theory, InlineData("uplink", "bd ac cd"), InlineData("c>b", "bd ac cd"), InlineData("uplink", "bd cd")]
    public void The_former_network_names_the_sender_of_a_lost_link_even_if_that_is_gone_too(string id, string left)
    {
        var (pair, was) = Lost(id, left);

        var handover = HandoverPlanner.Between(pair.Network, pair.Reach, pair.Before, pair.Now, was);

        Assert.Empty(pair.Verify(handover).Violations);
        Assert.Equal("a", Assert.Single(handover.Stages[0].Rates).Node);
        Assert.Equal("a", Assert.Single(handover.Stages[1].Airtime, action => action.Link == id).Node);
        Assert.Empty(handover.Warnings);
    }

    [Fact]
    public void Without_it_a_warning_counts_the_actions_that_name_no_node() => Assert.Contains(
        "No node is named for 2 actions", Assert.Single(Lost("uplink", "bd ac cd").Pair.Stages().Warnings));

    [Fact]
    public void The_source_that_a_flow_has_left_is_not_taken_for_the_one_that_it_lost()
    {
        var (before, now) = (Written.Plan(Problem.Rates, ("ad", 2)), Written.Plan(Problem.Rates, ("bd", 2)));
        before.Flows[0].Id = "bd";

        Assert.Equal(
            ["LowerRates a:0", "SwitchNextHops b:b>d", "RaiseRates b:2"],
            StageLines.Told(Written.Pair(Sketch.Of("bd", "bd"), before, now)));
    }

    /// <summary>The flow from a has ended, and its first link is gone.</summary>
    private static (PlanPair Pair, Network Was) Lost(string id, string linksLeft)
    {
        var before = Written.Plan(Problem.Plan, ("abd", 3)).Sending("ab", 0, 0.5).Sending("bd", 0.5, 1);
        before.Flows[0].Paths[0].Links[0] = before.Links[0].Id = id;
        var now = Written.Plan(Problem.Plan, ("cd", 6)).Sending("cd", 0, 1);
        return (
            Written.Pair(Sketch.Of(linksLeft, "cd"), before, now),
            Network.From(Sketch.Of("ab bd ac cd", "ad").With(scenario => scenario.Links[0].Id = id)));
    }
}
