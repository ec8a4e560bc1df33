using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>A request that goes as far in one direction as the default limits allow.</summary>
/// <param name="Problems">Those that take such a request.</param>
internal sealed record WorstShape(string Name, Func<Scenario> Build, Problem[] Problems, int FrameSlots = 0)
{
    private const int MostNodes = 20_000, MostFlows = 100_000, MostChannels = 256, MostSlots = 100_000;

    /// <summary>So many nodes, each linked to every other, have just under 200,000 links.</summary>
    private const int ClusterNodes = 447;

    /// <summary>The plan of a line that is a tenth longer does not fit in a message.</summary>
    private const int LongestPlanNodes = 3000;

    private static readonly Problem[] Any =
        [Problem.Plan, Problem.Rates, Problem.Routes, Problem.Aloha, Problem.Multipath, Problem.Wifi];

    private static readonly Problem[] WithMinimumRates = [.. Any.Except([Problem.Multipath])];

    public static WorstShape[] All { get; } =
    [
        new("line-20000", () => Generate(Shape.Line, MostNodes), Any),
        new("line-15000", () => Generate(Shape.Line, 15_000), Any),
        new("line-4000", () => Generate(Shape.Line, 4000), Any),
        new("line-3000", () => Generate(Shape.Line, LongestPlanNodes), Any),
        new("line-few-flows", () => Generate(Shape.Line, MostNodes, flows: 100), Any),
        new("line-one-flow", EndToEnd, Any),
        new("line-minimums", () => WithMinimums(1e-5), WithMinimumRates),
        new("line-overdrawn", () => WithMinimums(1), WithMinimumRates),
        new("cluster", Cluster, Any),
        new("star", Star, Any),
        new("backhaul-3000", () => Generate(Shape.Backhaul, 3000), Any),
        new("backhaul-20000", () => Generate(Shape.Backhaul, MostNodes), Any),
        new("flows-far", () => Generate(Shape.Grid, 141 * 141, MostFlows), Any),
        new("flows-spread", () => Generate(Shape.Backhaul, MostNodes, flows: MostNodes), Any),
        new("flows-near", NearPairs, Any),
        new("flows-crowded", () => Generate(Shape.Grid, 32 * 32, MostFlows), Any),
        new("two-way", TwoWay, Any),
        new("channels", ManyChannels, [Problem.Plan, Problem.Rates, Problem.Routes, Problem.Wifi]),
        new("slots-300", () => Generate(Shape.Backhaul, 300), [Problem.Plan], FrameSlots: 65_535),
        new("slots-3000", () => Generate(Shape.Backhaul, 3000), [Problem.Plan], MostSlots),
    ];

    /// <summary>The scenario, with what the problem needs beyond links and flows.</summary>
    public Scenario For(Problem problem)
    {
        var scenario = Build();
        if (problem == Problem.Multipath)
        {
            (scenario.Radio ??= new()).MergeFrom(
                new Radio { TxPowerWatts = 0.1, NoiseWatts = 1e-13, PathLossExponent = 4, SinrThreshold = 1 });
        }

        return scenario;
    }

    private static Scenario Generate(Shape shape, int nodes, int? flows = null) =>
        ScenarioGenerator.Generate(new() { Shape = shape, Nodes = nodes, Flows = flows });

    private static Scenario EndToEnd()
    {
        var scenario = Generate(Shape.Line, MostNodes);
        var (first, last) = (scenario.Nodes[0].Id, scenario.Nodes[^1].Id);
        scenario.Flows.Add(new Flow { Id = "across", Sources = { first }, Destinations = { last } });
        return scenario;
    }

    private static Scenario WithMinimums(double mbps)
    {
        var scenario = Generate(Shape.Line, MostNodes);
        var gateway = scenario.Nodes.Single(node => node.Gateway).Id;
        scenario.Flows.Add(scenario.Nodes.Where(node => !node.Gateway).Select(node =>
            new Flow { Id = node.Id, Sources = { gateway }, Destinations = { node.Id }, MinRateMbps = mbps }));
        return scenario;
    }

    /// <summary>Every node is in range of every other, and sends to one of them.</summary>
    private static Scenario Cluster()
    {
        var scenario = Generate(Shape.Grid, ClusterNodes, flows: ClusterNodes);
        scenario.Radio.RangeMeters = 10_000;
        return scenario;
    }

    /// <summary>Every node has a link from the gateway and one to it.</summary>
    private static Scenario Star()
    {
        var scenario = Generate(Shape.Grid, MostNodes);
        var hub = scenario.Nodes[0].Id;
        foreach (var node in scenario.Nodes.Skip(1))
            scenario.Links.Add([new() { Source = hub, Target = node.Id }, new() { Source = node.Id, Target = hub }]);
        return scenario;
    }

    /// <summary>The ends of each flow are at most five hops apart, and it may take any route.</summary>
    private static Scenario NearPairs()
    {
        var scenario = ScenarioGenerator.Generate(
            new() { Shape = Shape.Grid, Nodes = 141 * 141, Flows = MostFlows, PinnedHops = 5 });
        foreach (var flow in scenario.Flows)
            flow.Path.Clear();
        return scenario;
    }

    /// <summary>Under the range model each link then has a reach set of its own.</summary>
    private static Scenario TwoWay()
    {
        var scenario = Generate(Shape.Random, 10_000, flows: 3000);
        scenario.Interference.TwoWay = true;
        return scenario;
    }

    private static Scenario ManyChannels()
    {
        var scenario = Generate(Shape.Backhaul, 3000);
        scenario.Channels = MostChannels;
        foreach (var node in scenario.Nodes)
            node.Radios = 2;
        return scenario;
    }
}
