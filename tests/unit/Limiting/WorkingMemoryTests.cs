using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Limiting;

/// <summary>Tables that can grow with the square of a scenario are either not built, or have a limit.</summary>
public class WorkingMemoryTests
{
    [Fact]
    public void Budgets_are_refused_past_their_limit()
    {
        // Each of the 20 links from the hub spends the air of all 20 leaves.
        Methods.AssertRefused("MaxBudgetEntries", "newton", Star(20), new() { MaxBudgetEntries = 20 * 20 - 1 });
        Methods.AssertRefused("MaxBudgetEntries", "search-and-tune", Star(20), new() { MaxBudgetEntries = 20 });
        Methods.Late("newton", Star(20), new() { MaxBudgetEntries = 20 * 20 });
    }

    [Fact]
    public void Paths_for_multipath_are_refused_past_their_limit() =>
        Methods.AssertRefused("MaxDisjointPaths", "global", Methods.Fading(Star(3)), new() { MaxDisjointPaths = 2 });

    [Fact]
    public void Only_agents_need_the_links_of_every_commodity()
    {
        var (grid, limits) = (Methods.Generate(Shape.Grid, 4), new Limits { MaxCommodityArcs = 1 });

        Methods.AssertRefused("MaxCommodityArcs", "distributed", grid, limits);
        Assert.All(
            ["sca", "fixed-routes", "contention-graph"],
            method => Methods.Late(method, grid, limits, control: SolveControl.Unlimited));
    }

    [Theory, InlineData("sca"), InlineData("fixed-routes")]
    public void Aloha_answers_with_a_warning_where_its_Newton_system_is_too_large(string method)
    {
        // Two nodes that send to each other do best when each sends half the time: 6 × 1/2 × 1/2.
        var plan = Methods.Late(
            method, Sketch.Of("ab ba", "ab ba"), new() { MaxNewtonEntries = 1 }, control: SolveControl.Unlimited);

        Solved.Close([1.5, 1.5], plan.Rates());
        Assert.Contains(plan.Warnings, warning => warning.Contains("(Limits:MaxNewtonEntries)"));
    }

    [Theory, InlineData(false), InlineData(true)]
    public void All_links_at_a_large_hub_keep_each_other_busy(bool twoWay)
    {
        const int Leaves = 400;
        var star = Star(Leaves).With(scenario => scenario.Interference.TwoWay = twoWay);

        var plan = Methods.Late("descent", star);

        Solved.Close(Leaves * Leaves / star.Radio.CapacityMbps, plan.Objective);
    }

    [Fact]
    public void Conflicts_between_modes_are_refused_past_their_limit() => Methods.AssertRefused(
        "MaxModeConflicts", "clique-layout", Star(3).With(star => star.Channels = 2), new() { MaxModeConflicts = 1 });

    [Fact]
    public void With_very_many_channels_links_keep_their_fastest_and_the_plan_says_so()
    {
        var star = Star(500).With(scenario => scenario.Channels = 256);
        foreach (var link in star.Links)
            link.ChannelCapacitiesMbps.Add(Enumerable.Range(1, 256).Select(channel => (double)channel));
        star.Flows.Add(new Flow { Id = "one", Sources = { "0" }, Destinations = { "1" } });

        var plan = Methods.Late("clique-layout", star);

        Assert.All(plan.Links.SelectMany(link => link.Windows), window => Assert.InRange(window.Channel, 241, 256));
        Assert.Contains(plan.Warnings, warning => warning.Contains("its 16 fastest channels"));
    }

    private static Scenario Star(int leaves) => Methods.Generate(Shape.Grid, leaves + 1).With(scenario =>
        scenario.Links.Add(scenario.Nodes.Skip(1).Select(leaf => new Link { Source = "0", Target = leaf.Id })));
}
