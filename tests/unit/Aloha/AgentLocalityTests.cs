using Mesh.Model;
using Mesh.SolverDual.Aloha;
using Mesh.V1;

namespace Mesh.UnitTests;

public class AgentLocalityTests
{
    private const int Length = 40;

    [Fact]
    public void News_travels_at_most_two_hops_in_each_half_of_a_round()
    {
        var plain = Agents(Line(interferenceHops: 2));
        var changed = Agents(Line(interferenceHops: 2).With(s => s.Flows[0].Weight = 0.001));
        var links = Network.From(Line(interferenceHops: 2)).Links;
        var furthest = 0;
        for (var round = 0; round < 200; round++)
        {
            plain.Advance();
            changed.Advance();
            var reached = Enumerable.Range(0, links.Length).Where(link => plain.Access(link) != changed.Access(link))
                .Select(link => links[link].Source).DefaultIfEmpty().Max();
            Assert.InRange(reached, 0, 4 * round);
            furthest = Math.Max(furthest, reached);
        }

        Assert.Equal(Length - 2, furthest);
    }

    [Fact]
    public void The_order_in_which_agents_are_stepped_changes_nothing()
    {
        var (forwards, backwards) = (Agents(Line(interferenceHops: 2)), Agents(Line(interferenceHops: 2)));
        for (var round = 0; round < 200; round++)
        {
            forwards.Advance();
            foreach (var agent in backwards.Agents.Reverse())
                agent.Decide();
            foreach (var agent in backwards.Agents.Reverse())
                agent.Answer();
        }

        Assert.Equal(forwards.Deliver().Access, backwards.Deliver().Access);
    }

    [Fact]
    public void No_line_is_laid_over_three_hops()
    {
        var post = new MessageChannels(Network.From(Line(interferenceHops: 1)));
        post.Connect(0, 2);
        Assert.Throws<ArgumentException>(() => post.Connect(0, 3));
    }

    [Fact]
    public void A_blocker_three_hops_from_a_receiver_is_refused_by_name() => Assert.Contains(
        "node \"4\" blocks link \"0>1\"",
        Assert.Throws<InvalidInputException>(() => Agents(Line(interferenceHops: 3))).Message,
        StringComparison.Ordinal);

    [Fact]
    public void Sources_too_far_apart_to_agree_are_refused_by_flow() => Assert.Contains(
        "flow \"far\"",
        Assert.Throws<InvalidInputException>(() =>
            Agents(Line(interferenceHops: 1).With(s => s.Flows[0].Sources.Add("5")))).Message,
        StringComparison.Ordinal);

    private static AgentNetwork Agents(Scenario scenario)
    {
        var network = Network.From(scenario);
        return new(new AlohaProblem(network, Solved.ReachOf(network)));
    }

    private static Scenario Line(int interferenceHops) => new()
    {
        Nodes = { Enumerable.Range(0, Length).Select(n => new Node { Id = $"{n}", Position = new() { X = 100 * n } }) },
        Radio = new() { RangeMeters = 100, CapacityMbps = 1 },
        Interference = new() { Model = InterferenceModel.Range, RangeMeters = 100 * interferenceHops },
        Flows = { new Flow { Id = "far", Sources = { "0" }, Destinations = { $"{Length - 1}" } } },
    };
}
