using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>The node that each link of an old plan leaves. A plan does not say, and the link may be gone.</summary>
internal sealed class LinkSenders
{
    private readonly Network _network;
    private readonly Dictionary<string, int> _ofGone = [];
    private readonly Dictionary<string, int> _nodes;

    public LinkSenders(Network network, Plan before)
    {
        _network = network;
        _nodes = network.Nodes.Index().ToDictionary(node => node.Item.Id, node => node.Index);
        var flows = network.Flows.ToDictionary(flow => flow.Id);
        foreach (var flow in before.Flows)
        {
            foreach (var path in flow.Paths)
            {
                var at = flows.GetValueOrDefault(flow.Id)?.Sources is [var only] ? only : -1;
                foreach (var id in path.Links)
                {
                    var known = network.LinkPositions.TryGetValue(id, out var link);
                    if (!known && at >= 0)
                        _ofGone.TryAdd(id, at);
                    at = known ? network.Links[link].Target : -1;
                }
            }
        }
    }

    /// <summary>By the network, else by the hop before it, else by a default id; negative if none tells.</summary>
    public int Of(string link) =>
        _network.LinkPositions.TryGetValue(link, out var known) ? _network.Links[known].Source
        : _ofGone.TryGetValue(link, out var node) ? node
        : link.Split('>') is [var source, _] ? _nodes.GetValueOrDefault(source, -1)
        : -1;

    public string NameOf(string link) => Of(link) is >= 0 and var node ? _network.Nodes[node].Id : "";
}
