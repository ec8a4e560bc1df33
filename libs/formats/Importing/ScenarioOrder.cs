using Google.Protobuf.Collections;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>Gives the lists of a scenario the order of the version before. What is new follows.</summary>
internal static class ScenarioOrder
{
    public static void Restore(Scenario scenario, Scenario? before)
    {
        if (before is null)
            return;
        Restore(scenario.Nodes, before.Nodes, node => node.Id);
        Restore(scenario.Links, before.Links, LinkIds.IdOrDefault);
        Restore(scenario.Flows, before.Flows, flow => flow.Id);
    }

    /// <summary>Not for a scenario file, whose author chooses the first address as the default next hop.</summary>
    public static void RestoreAddresses(Scenario scenario, Scenario? before)
    {
        var addresses = (before?.Nodes ?? []).ToLookup(node => node.Id, node => node.Addresses);
        foreach (var node in scenario.Nodes.Where(node => addresses.Contains(node.Id)))
            Restore(node.Addresses, addresses[node.Id].First(), address => address);
    }

    private static void Restore<T>(RepeatedField<T> list, RepeatedField<T> before, Func<T, string> id)
    {
        T[] ordered = [.. new Succession<T>(before, list).By(id).InOldOrder.Select(one => one.Entry)];
        list.Clear();
        list.Add(ordered);
    }
}
