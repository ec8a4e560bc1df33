using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>What is left of the flows of a table in a network that has lost nodes or links.</summary>
internal sealed class FlowRemnants(Scenario scenario, ImportNotes notes)
{
    private readonly HashSet<string> _nodes = [.. scenario.Nodes.Select(node => node.Id)];
    private readonly HashSet<(string, string)> _hops = [.. Hops(scenario)];

    /// <summary>Takes the absent nodes out of a flow, and its pin if that is broken.</summary>
    /// <returns>False if it has no source or no destination left.</returns>
    public bool Trim(Flow flow)
    {
        List<string> named = [.. flow.Sources, .. flow.Destinations, .. flow.Path];
        var isPinBroken = !flow.Path.All(_nodes.Contains) || !flow.Path.Zip(flow.Path.Skip(1)).All(_hops.Contains);
        foreach (var (ends, onPath) in new[] { (flow.Sources, ..1), (flow.Destinations, ^1..) })
        {
            var all = ends.Count == 0 && isPinBroken ? flow.Path.Take(onPath) : ends;
            string[] present = [.. all.Where(_nodes.Contains)];
            if (present.Length == 0 && (ends.Count > 0 || isPinBroken || flow.Path.Count == 0))
            {
                notes.Count("Left out", "flow", flow.Id, "the source or the destination is absent");
                return false;
            }

            ends.Clear();
            ends.Add(present);
        }

        if (isPinBroken)
        {
            flow.Path.Clear();
            notes.Count("Unpinned", "flow", flow.Id, "the path is broken, so any route will do until it returns");
        }
        else if (!named.TrueForAll(_nodes.Contains))
        {
            notes.Count("Left out an end of", "flow", flow.Id, "that node is absent");
        }

        return true;
    }

    private static IEnumerable<(string, string)> Hops(Scenario scenario)
    {
        if (scenario.Links.Count > 0)
            return scenario.Links.Select(link => (link.Source, link.Target));
        var derived = Network.From(scenario);
        return derived.Links.Select(link => (derived.Nodes[link.Source].Id, derived.Nodes[link.Target].Id));
    }
}
