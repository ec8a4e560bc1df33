using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Lists flows as a network does now.</summary>
internal static class FlowOrder
{
    /// <returns>The earlier network itself, unless it has the same flows in another order.</returns>
    public static Network Like(Network now, Network before)
    {
        if (before.Flows.Length != now.Flows.Length || Ids(before).SequenceEqual(Ids(now)))
            return before;
        var flows = before.Flows.ToDictionary(flow => flow.Id);
        return Ids(now).All(flows.ContainsKey) ? before.WithFlows(Ids(now).Select(id => flows[id])) : before;
    }

    public static void Sort(Plan plan, Network now)
    {
        var places = Ids(now).Index().ToDictionary(flow => flow.Item, flow => flow.Index);
        FlowPlan[] sorted = [.. plan.Flows.OrderBy(flow => places.GetValueOrDefault(flow.Id))];
        plan.Flows.Clear();
        plan.Flows.Add(sorted);
    }

    private static IEnumerable<string> Ids(Network network) => network.Flows.Select(flow => flow.Id);
}
