using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>The traffic of an import: a download from any gateway to every node that one can reach.</summary>
internal static class Downloads
{
    /// <summary>
    /// Past this many ids in all, a flow lists only the gateways of its own part, which means the same.
    /// </summary>
    private const long ManySources = 1_000_000;

    /// <summary>The least that an id takes in a message.</summary>
    private const int BytesPerId = 3;

    /// <summary>If no node is a gateway, the best-connected one of each part becomes one.</summary>
    public static void AssumeGateways(Scenario scenario, List<string> warnings)
    {
        var nodes = scenario.Nodes;
        if (nodes.Any(node => node.Gateway))
            return;
        var graph = GraphOf(scenario);
        var partOf = graph.Components();
        var hubs = Enumerable.Range(0, nodes.Count).Where(node => Degree(node) > 0).GroupBy(node => partOf[node])
            .Select(part => nodes[part.MaxBy(Degree)]).ToList();
        hubs.ForEach(hub => hub.Gateway = true);
        if (hubs.Count > 0)
        {
            warnings.Add(
                $"Assumed {Wording.Some("gateway", [.. hubs.Select(hub => hub.Id)])}, the best-connected node " +
                "of each connected part, since the file names none (--gateway).");
        }

        int Degree(int node) => graph.Outgoing[node].ToArray().Select(link => graph.Head[link])
            .Union(graph.Incoming[node].ToArray().Select(link => graph.Tail[link])).Count();
    }

    public static void AddTo(Scenario scenario, List<string> warnings)
    {
        var nodes = scenario.Nodes;
        var (graph, all) = (GraphOf(scenario), Enumerable.Range(0, nodes.Count));
        var partOf = graph.Components();
        var gateways = all.Where(node => nodes[node].Gateway).ToList();
        var reached = graph.Reachable(gateways, _ => true).ToHashSet();
        var served = all.Where(node => !nodes[node].Gateway).ToLookup(reached.Contains);
        var byPart = (long)gateways.Count * served[true].Count() > ManySources;
        var sources = gateways.ToLookup(node => byPart ? partOf[node] : 0, node => nodes[node].Id);
        var limit = new Limits().MaxMessageBytes;
        var bytes = served[true].Sum(node => (long)BytesPerId * SourcesOf(node).Count());
        Limits.Enforce(bytes, limit, "flows", "bytes in a message", nameof(Limits.MaxMessageBytes));

        scenario.Flows.AddRange(served[true].Select(node => new Flow
        {
            Id = $"to-{nodes[node].Id}",
            Sources = { SourcesOf(node) },
            Destinations = { nodes[node].Id },
        }));
        if (scenario.Flows.Count > 0)
        {
            warnings.Add(
                $"Assumed {Wording.Count(scenario.Flows.Count, "download")}, one to each node, from " +
                $"{(gateways.Count == 1 ? "the gateway" : $"any of {gateways.Count:N0} gateways")}.");
        }

        if (served[false].Select(node => nodes[node].Id).ToList() is [_, ..] cutOff)
            warnings.Add($"No gateway reaches {Wording.Some("node", cutOff)}.");

        IEnumerable<string> SourcesOf(int node) => sources[byPart ? partOf[node] : 0];
    }

    private static Digraph GraphOf(Scenario scenario)
    {
        var indexOf = scenario.Nodes.Index().ToDictionary(node => node.Item.Id, node => node.Index);
        return Digraph.Of(
            indexOf.Count, [.. scenario.Links.Select(link => indexOf[link.Source])],
            [.. scenario.Links.Select(link => indexOf[link.Target])], node => !scenario.Nodes[node].NoRelay);
    }
}
