using Mesh.Model;
using Mesh.V1;

namespace Mesh.Interference;

/// <summary>A plan's entries, matched by id with the flows and links of the network.</summary>
internal sealed class Listing
{
    public Listing(Network network, Plan plan, Verdict verdict)
    {
        FlowIndex = network.Flows.Index().ToDictionary(flow => flow.Item.Id, flow => flow.Index);
        LinkIndex = network.LinkPositions;
        Flows = Match(
            plan.Flows, flow => flow.Id, FlowIndex,
            (id, fault) => verdict.AddForFlow(ViolationKind.Listing, id, fault));
        Links = Match(
            plan.Links, link => link.Id, LinkIndex,
            (id, fault) => verdict.AddForLink(ViolationKind.Listing, id, fault));
        for (var flow = 0; flow < Flows.Count; flow++)
        {
            if (Flows[flow] is null)
                verdict.AddForFlow(ViolationKind.Listing, network.Flows[flow].Id, "is missing from the plan");
        }
    }

    public Dictionary<string, int> FlowIndex { get; }

    public IReadOnlyDictionary<string, int> LinkIndex { get; }

    /// <summary>For each flow of the network, its entry if it has one.</summary>
    public IReadOnlyList<FlowPlan?> Flows { get; }

    /// <summary>For each link of the network, its entry if it has one.</summary>
    public IReadOnlyList<LinkPlan?> Links { get; }

    private static T?[] Match<T>(
        IEnumerable<T> entries, Func<T, string> idOf, IReadOnlyDictionary<string, int> indices,
        Action<string, string> reject)
        where T : class
    {
        var matched = new T?[indices.Count];
        foreach (var entry in entries)
        {
            if (!indices.TryGetValue(idOf(entry), out var index))
                reject(idOf(entry), "is not in the scenario");
            else if (matched[index] is not null)
                reject(idOf(entry), "is listed twice");
            else
                matched[index] = entry;
        }

        return matched;
    }
}
