using Mesh.V1;
using Kind = Mesh.V1.Change.KindOneofCase;

namespace Mesh.Client;

/// <summary>
/// The few changes that lead from a session's start to the network of its last plan. It holds what became of each part
/// of the start or the last snapshot, and each part that was added and is still there. What came and went leaves no
/// trace.
/// </summary>
internal sealed class ChangeHistory(Scenario start)
{
    private readonly ChangedParts<Node> _nodes = new();
    private readonly ChangedParts<Link> _links = new();
    private readonly ChangedParts<Flow> _flows = new();

    /// <summary>The flows that were added after the last removal, which alone can take a link from a pin.</summary>
    private HashSet<string> _intact = [];

    private Change? _snapshot;

    /// <summary>
    /// Old nodes go after the other old parts, since they take links and flows with them that only a worker knows of.
    /// </summary>
    public IEnumerable<Change> Changes =>
    [
        .. _snapshot is null ? [] : new[] { _snapshot },
        .. _flows.OfOldParts,
        .. _links.OfOldParts,
        .. _nodes.OfOldParts,
        .. _nodes.Added.Select(node => new Change { AddNode = node }),
        .. _nodes.OfAddedParts,
        .. _links.Added.Select(link => new Change { AddLink = link }),
        .. _links.OfAddedParts,
        .. PinScaffold.AddFlows([.. _flows.Added], _intact, PresentNodes()),
        .. _flows.OfAddedParts,
    ];

    /// <param name="change">One that a worker has applied.</param>
    public void Add(Change change)
    {
        switch (change.KindCase)
        {
            case Kind.Batch:
                foreach (var member in change.Batch.Changes)
                    Add(member);
                break;
            case Kind.Snapshot:
                (_snapshot, _intact) = (change, []);
                _nodes.Clear();
                _links.Clear();
                _flows.Clear();
                break;
            case Kind.AddNode:
                _nodes.Add(change.AddNode.Id, change.AddNode);
                break;
            case Kind.AddLink:
                _links.Add(IdOf(change.AddLink), change.AddLink);
                break;
            case Kind.AddFlow:
                _flows.Add(change.AddFlow.Id, change.AddFlow);
                _intact.Add(change.AddFlow.Id);
                break;
            case Kind.RemoveNode:
                RemoveNode(change);
                break;
            case Kind.RemoveLink:
                _links.Remove(change.RemoveLink, change);
                _intact = [];
                break;
            case Kind.RemoveFlow:
                _flows.Remove(change.RemoveFlow, change);
                _intact.Remove(change.RemoveFlow);
                break;
            case Kind.NodeDown:
                _nodes.Set(change.NodeDown, change);
                break;
            case Kind.NodeUp:
                _nodes.Unset(change.NodeUp, Kind.NodeDown);
                break;
            case Kind.LinkDown:
                _links.Set(change.LinkDown, change);
                break;
            case Kind.LinkUp:
                _links.Unset(change.LinkUp, Kind.LinkDown);
                break;
            case Kind.SetCapacity:
                _links.Set(change.SetCapacity.Link, change);
                break;
            case Kind.SetWeight or Kind.SetDemand or Kind.SetRateLimits:
                _flows.Set(change.SetWeight?.Flow ?? change.SetDemand?.Flow ?? change.SetRateLimits.Flow, change);
                break;
        }
    }

    private static string IdOf(Link link) => link.Id.Length > 0 ? link.Id : $"{link.Source}>{link.Target}";

    /// <summary>Null if the node was its only source or destination. A pin that loses an end never returns.</summary>
    private static Flow? Without(string node, Flow flow)
    {
        var sources = flow.Sources.Count > 0 ? flow.Sources : [flow.Path[0]];
        var destinations = flow.Destinations.Count > 0 ? flow.Destinations : [flow.Path[^1]];
        if (!sources.Contains(node) && !destinations.Contains(node))
            return flow;
        var rest = flow.Clone();
        rest.Sources.Clear();
        rest.Sources.Add(sources.Where(end => end != node));
        rest.Destinations.Clear();
        rest.Destinations.Add(destinations.Where(end => end != node));
        if (rest.Path.Count > 0 && (rest.Path[0] == node || rest.Path[^1] == node))
            rest.Path.Clear();
        return rest.Sources.Count > 0 && rest.Destinations.Count > 0 ? rest : null;
    }

    private void RemoveNode(Change change)
    {
        var node = change.RemoveNode;
        _links.Revise(link => link.Source == node || link.Target == node ? null : link);
        _flows.Revise(flow => Without(node, flow));
        _nodes.Remove(node, change);
        _intact = [];
    }

    private Dictionary<string, Node> PresentNodes() => (_snapshot?.Snapshot ?? start).Nodes
        .Where(node => !_nodes.IsRemoved(node.Id)).Concat(_nodes.Added).ToDictionary(node => node.Id);
}
