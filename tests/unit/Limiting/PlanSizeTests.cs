using Mesh.Formats;
using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.UnitTests.Limiting;

public class PlanSizeTests
{
    public static TheoryData<string> ServingEveryFlow => [.. Methods.Names.Except(Methods.OfMultipath)];

    [Fact]
    public void Downloads_along_a_line_are_counted_exactly()
    {
        // Nine flows of 1 to 9 hops. A hop is a tag, a length and an id such as "3>4".
        var network = Network.From(Methods.Generate(Shape.Line, 10));

        Assert.Equal(45 * 5, PlanSize.LeastBytes(network));
    }

    [Fact]
    public void The_estimate_is_never_above_the_shortest_paths_that_could_be_written() =>
        Assert.All(Enumerable.Range(0, 40), seed =>
        {
            var scenario = ScenarioGenerator.Generate(
                new() { Shape = Shape.Backhaul, Nodes = 30, Flows = 60, Seed = seed });

            // Some links are one-way, some nodes do not relay, and some flows have a choice of ends.
            Link[] kept = [.. scenario.Links.Where((_, link) => (link + seed) % 4 > 0)];
            scenario.Links.Clear();
            scenario.Links.Add(kept);
            scenario.Nodes[seed % 30].NoRelay = true;
            foreach (var flow in scenario.Flows.Where(flow => flow.Sources[0] != "7" && flow.Destinations[0] != "7"))
                (flow.Id.EndsWith('1') ? flow.Sources : flow.Id.EndsWith('2') ? flow.Destinations : []).Add("7");
            var network = Network.From(scenario);

            Assert.InRange(PlanSize.LeastBytes(network), ByBellmanFord(network) / 2, ByBellmanFord(network));
        });

    [Theory, MemberData(nameof(ServingEveryFlow))]
    public void A_plan_that_cannot_fit_is_refused_by_name_and_one_that_may_is_made(string method)
    {
        var line = Methods.Generate(Shape.Line, 10);

        Methods.AssertRefused("MaxMessageBytes", method, line, new() { MaxMessageBytes = 45 * 5 - 1 });
        Assert.Equal(9, Methods.Late(method, line, new() { MaxMessageBytes = 45 * 5 }).Flows.Count);
    }

    [Theory, InlineData("clique-layout"), InlineData("newton"), InlineData("sca"), InlineData("search-and-tune")]
    public void Minimum_rates_are_refuted_even_where_a_plan_would_not_fit(string method)
    {
        var scenario = Sketch.Of("ab bc", "ac").With(greedy => greedy.Flows[0].MinRateMbps = 100);

        Assert.Equal(PlanStatus.Infeasible, Methods.Late(method, scenario, new() { MaxMessageBytes = 1 }).Status);
    }

    [Theory, InlineData("clique-layout"), InlineData("newton")]
    public void Minimum_rates_along_too_long_a_line_are_refuted_by_the_nearest_flows_or_refused(string method)
    {
        // All 8,000 paths would take 358 MB. Every download crosses the first link.
        var line = Methods.Generate(Shape.Line, 8000);
        var capacity = Network.From(line).Links[0].Capacity;

        var plan = Methods.Late(method, Asking(1));

        Assert.Equal(PlanStatus.Infeasible, plan.Status);
        Assert.InRange(plan.Infeasibility.Flows.Count, capacity, 7998);
        Assert.InRange(plan.Infeasibility.AttainableShare, capacity / 3 / 7999, 1);
        Methods.AssertRefused("MaxMessageBytes", method, Asking(1e-6), new());

        Scenario Asking(double mbps) => line.Clone().With(own => own.Flows.Add(own.Nodes.Skip(1).Select(node => new Flow
        {
            Id = node.Id,
            Sources = { line.Nodes[0].Id },
            Destinations = { node.Id },
            MinRateMbps = mbps,
        })));
    }

    [Fact]
    public void Flows_that_whole_slots_may_leave_empty_do_not_count()
    {
        var line = Methods.Generate(Shape.Line, 10).With(scenario => scenario.Fairness = new() { Alpha = 0 });

        var plan = Methods.Late(
            "clique-layout", line, new() { MaxMessageBytes = 100 }, new() { FrameSlots = 10 }, SolveControl.Unlimited);

        Assert.Single(plan.Flows.SelectMany(flow => flow.Paths));
        Assert.False(plan.HasBound);

        // A quarter of the message holds the two nearest: 5 bytes for the first, and 10 for the second.
        Assert.Contains(plan.Warnings, warning => warning.Contains("only the 2 shortest"));
    }

    private static long ByBellmanFord(Network network) => network.Flows.Where(flow => flow.Routable).Sum(flow =>
    {
        var bytes = flow.Sources.ToDictionary(node => node, _ => 0L);
        foreach (var link in network.Nodes.SelectMany(_ => network.Links))
        {
            if (bytes.TryGetValue(link.Source, out var before) && (before == 0 || !network.Nodes[link.Source].NoRelay))
                bytes[link.Target] = Math.Min(bytes.GetValueOrDefault(link.Target, 9999), before + 2 + link.Id.Length);
        }

        return flow.Destinations.Min(node => bytes.GetValueOrDefault(node, 9999));
    });
}
