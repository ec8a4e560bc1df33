using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>The node that each link of an old plan leaves. A plan does not say, and the link may be gone.</summary>
internal sealed class LinkSenders
{
    private readonly Network _network;
    private readonly Dictionary<string, string> _ofGone = [];
    private readonly Dictionary<string, int> _nodes;

    /// <param name="was">The old plan's network, if known.</param>
    public LinkSenders(Network network, Plan before, Network? was)
    {
        _network = network;
        _nodes = network.Nodes.Index().ToDictionary(node => node.Item.Id, node => node.Index);
        foreach (var link in was?.Links ?? [])
            Note(link.Id, was!.Nodes[link.Source].Id);

        var paths = before.Flows.SelectMany(flow => flow.Paths, (flow, path) => (Flow: flow.Id, path.Links)).ToList();
        foreach (var (last, next) in paths.SelectMany(path => path.Links.Zip(path.Links.Skip(1))))
        {
            if (network.LinkPositions.TryGetValue(last, out var link))
                Note(next, network.Nodes[network.Links[link].Target].Id);
        }

        foreach (var id in before.Links.Select(link => link.Id).Concat(paths.SelectMany(path => path.Links)))
        {
            if (!network.LinkPositions.ContainsKey(id) && id.Split('>') is [[_, ..] source, _])
                Note(id, source);
        }

        // The weakest clue: the flow may have had another source, which went with the link.
        var flows = network.Flows.ToDictionary(flow => flow.Id);
        foreach (var (flow, links) in paths)
        {
            if (links is [var first, ..] && flows.GetValueOrDefault(flow)?.Sources is [var only])
                Note(first, network.Nodes[only].Id);
        }
    }

    /// <summary>Negative if nothing tells, or the node is gone too.</summary>
    public int Of(string link) => _nodes.GetValueOrDefault(NameOf(link), -1);

    /// <summary>Empty if nothing tells.</summary>
    public string NameOf(string link) => _network.LinkPositions.TryGetValue(link, out var known)
        ? _network.Nodes[_network.Links[known].Source].Id
        : _ofGone.GetValueOrDefault(link, "");

    private void Note(string link, string sender)
    {
        if (!_network.LinkPositions.ContainsKey(link))
            _ofGone.TryAdd(link, sender);
    }
}
