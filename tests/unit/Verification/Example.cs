using Mesh.Interference;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Verification;

/// <summary>A and C each send to B over 10 Mbit/s for half the frame, which is optimal. Tests bend this.</summary>
internal sealed class Example
{
    public Scenario Scenario { get; init; } = new()
    {
        Nodes = { new Node { Id = "A" }, new Node { Id = "B" }, new Node { Id = "C" } },
        Links = { Link("A", "B"), Link("C", "B"), Link("B", "A"), Link("A", "C") },
        Flows = { Flow("f", "A"), Flow("g", "C") },
        Channels = 2,
    };

    public Plan Plan { get; init; } = new()
    {
        Status = PlanStatus.Optimal,
        Objective = 2 * Math.Log(5),
        Bound = 2 * Math.Log(5),
        Gap = 0,
        Flows = { Served("f", "A>B"), Served("g", "C>B") },
        Links = { Sending("A>B", 0, 0.5), Sending("C>B", 0.5, 1) },
        Options = new(),
    };

    public Window SecondWindow => Plan.Links[1].Windows[0];

    public VerifyResponse Verify()
    {
        var network = Network.From(Scenario);
        return PlanVerifier.Verify(network, new(network, ReachSets.Of(network, new()).Sets), Plan);
    }

    public void Route(params string[] links) => Plan.Flows[0].Paths[0] = new() { Links = { links }, RateMbps = 5 };

    private static Link Link(string source, string target) =>
        new() { Source = source, Target = target, CapacityMbps = 10 };

    private static Flow Flow(string id, string source) =>
        new() { Id = id, Sources = { source }, Destinations = { "B" } };

    private static FlowPlan Served(string id, string link) =>
        new() { Id = id, RateMbps = 5, Paths = { new FlowPath { Links = { link }, RateMbps = 5 } } };

    private static LinkPlan Sending(string id, double start, double end) =>
        new() { Id = id, LoadMbps = 5, Windows = { new Window { Start = start, End = end, Channel = 1 } } };
}
