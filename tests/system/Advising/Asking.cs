using Mesh.Formats;
using Mesh.UnitTests;
using Mesh.V1;

namespace Mesh.SystemTests.Advising;

/// <summary>Small requests, whose answers follow from a formula.</summary>
internal static class Asking
{
    /// <summary>A <see cref="Sketch"/> where only links that share a node conflict; "a" is the gateway.</summary>
    public static Scenario Beams(string links, string flows) => Sketch.Of(links, flows).With(scenario =>
    {
        scenario.Interference = new() { Model = InterferenceModel.NodeExclusive };
        scenario.Nodes[0].Gateway = true;
    });

    /// <param name="json">More fields, with single quotes for double ones.</param>
    public static AdviseRequest Ask(Question question, Scenario? scenario, string json = "")
    {
        var request = MessageJson.Parse<AdviseRequest>(
            System.Text.Encoding.UTF8.GetBytes($"{{{json.Replace('\'', '"')}}}"));
        (request.Question, request.Scenario) = (question, scenario);
        request.Options ??= new() { Gap = 1e-6 };
        return request;
    }

    /// <summary>An upgrade among the caller's own candidates.</summary>
    public static AdviseRequest Offer(Scenario scenario, string json, params IEnumerable<Candidate> candidates) =>
        new(Ask(Question.Upgrade, scenario, json)) { Candidates = { candidates } };

    /// <summary>A wire between two letters.</summary>
    public static Candidate Wire(string id, string ends, double mbps, double cost = 0)
    {
        Link wire = new() { Id = id, Source = ends[..1], Target = ends[1..], CapacityMbps = mbps, Wired = true };
        return new() { Id = id, Cost = cost, Changes = { new Change { AddLink = wire } } };
    }

    /// <summary>A new capacity for the link from "a" to "b".</summary>
    public static Candidate Speed(double mbps) => new()
    {
        Id = $"{mbps}",
        Changes = { new Change { SetCapacity = new() { Link = "a>b", CapacityMbps = mbps } } },
    };
}
