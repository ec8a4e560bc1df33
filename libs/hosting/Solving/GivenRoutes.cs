using System.Collections.Immutable;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>A request's <see cref="SolveOptions.Routes"/>, matched with the network as it is now.</summary>
internal sealed class GivenRoutes
{
    /// <summary>On a path of more nodes, a set finds a loop sooner than a scan does.</summary>
    private const int LongestScanned = 64;

    private readonly Dictionary<string, int> _flows = [];
    private readonly List<(string Flow, Fault Fault)> _broken = [];

    public GivenRoutes(Network network, IReadOnlyList<FlowRoute> routes)
    {
        Network = network;
        if (routes.Count == 0)
            return;

        _flows = network.Flows.Index().ToDictionary(flow => flow.Item.Id, flow => flow.Index);
        foreach (var (index, route) in routes.Index())
        {
            if (!_flows.TryGetValue(route.Flow, out var flow))
                _broken.Add((route.Flow, new($"options.routes[{index}].flow", $"unknown flow \"{route.Flow}\"")));
            else if (FaultOf(network, network.Flows[flow], route.Links) is { } fault)
                _broken.Add((route.Flow, new($"options.routes[{index}].links", $"flow \"{route.Flow}\": {fault}")));
            else
                Held.Add(route);
        }

        var byFlow = Held.Distinct().ToLookup(
            route => _flows[route.Flow], route => route.Links.Select(id => network.LinkPositions[id]).ToArray());
        Network = network.WithRoutes(flow => byFlow[flow]);
    }

    /// <summary>The network, with its flows held to those of their routes that work.</summary>
    public Network Network { get; }

    /// <summary>The routes that work.</summary>
    public List<FlowRoute> Held { get; } = [];

    /// <exception cref="InvalidInputException">A route does not work.</exception>
    public void Require()
    {
        if (_broken.Count > 0)
            throw new InvalidInputException([.. _broken.Select(route => route.Fault)]);
    }

    public IEnumerable<string> Warnings(Problem problem)
    {
        if (Held.Count + _broken.Count == 0)
            yield break;

        string[] broken = [.. _broken.Select(route => route.Flow).Where(_flows.ContainsKey).Distinct()];
        if (broken.Length > 0)
            yield return $"A given route no longer works, and was left out, for {Wording.Some("flow", broken)}.";

        string[] free = [.. Ids(flow => flow.Routable && flow.Routes.IsEmpty && flow.Path.IsEmpty).Except(broken)];
        if (free.Length > 0)
            yield return $"No route was given, so one was chosen, for {Wording.Some("flow", free)}.";

        if (problem == Problem.Rates && Ids(flow => flow.Routes.Length > 1) is [_, ..] split)
            yield return $"Of several given routes, that of least airtime was taken for {Wording.Some("flow", split)}.";
    }

    private string[] Ids(Func<NetworkFlow, bool> chosen) => [.. Network.Flows.Where(chosen).Select(flow => flow.Id)];

    /// <summary>Why a flow cannot take some links as its path; null if it can.</summary>
    public static string? FaultOf(Network network, NetworkFlow flow, IList<string> links) =>
        FaultOf(network, flow, links, out _);

    /// <param name="path">The links' indices, if it can.</param>
    public static string? FaultOf(Network network, NetworkFlow flow, IList<string> links, out int[] path)
    {
        path = new int[links.Count];
        var nodes = new int[links.Count + 1];
        for (var hop = 0; hop < path.Length; hop++)
        {
            var id = links[hop];
            if (!network.LinkPositions.TryGetValue(id, out path[hop]))
                return $"unknown link \"{id}\"";
            var link = network.Links[path[hop]];
            if (!link.Usable)
                return $"link \"{id}\" can carry nothing";
            if (hop > 0 && nodes[hop] != link.Source)
                return $"link \"{id}\" does not start at \"{Name(nodes[hop])}\", where the one before it ends";
            if (hop > 0 && network.Nodes[link.Source].NoRelay)
                return $"passes through \"{Name(link.Source)}\", which does not relay";
            (nodes[hop], nodes[hop + 1]) = (link.Source, link.Target);
        }

        return path.Length == 0 ? "needs at least one link"
            : Repeated(nodes) is { } twice ? $"visits \"{Name(twice)}\" twice"
            : flow.Sources.BinarySearch(nodes[0]) < 0 ? $"starts at \"{Name(nodes[0])}\", which is not a source"
            : flow.Destinations.BinarySearch(nodes[^1]) < 0
                ? $"ends at \"{Name(nodes[^1])}\", which is not a destination"
            : !flow.Path.IsEmpty && !flow.Path.SequenceEqual(nodes) ? "leaves the flow's pinned path"
            : null;

        string Name(int node) => network.Nodes[node].Id;
    }

    private static int? Repeated(int[] nodes)
    {
        var visited = nodes.Length > LongestScanned ? new HashSet<int>(nodes.Length) { nodes[0] } : null;
        for (var next = 1; next < nodes.Length; next++)
        {
            if (!visited?.Add(nodes[next]) ?? nodes.AsSpan(0, next).Contains(nodes[next]))
                return nodes[next];
        }

        return null;
    }
}
