using Mesh.V1;
using Kind = Mesh.V1.Change.KindOneofCase;

namespace Mesh.Model;

public sealed partial class ChangingScenario
{
    /// <summary>
    /// Applies a change wholly or not at all. Saying twice that something is down, or up, is no fault.
    /// </summary>
    /// <exception cref="InvalidInputException">The change has faults, or takes the scenario past a limit.</exception>
    public void Apply(Change change)
    {
        switch (change.KindCase)
        {
            case Kind.NodeDown:
                _downNodes.Add(Known(_nodes, "node", change.NodeDown, "nodeDown"));
                break;
            case Kind.NodeUp:
                _downNodes.Remove(Known(_nodes, "node", change.NodeUp, "nodeUp"));
                break;
            case Kind.AddNode:
                AddNode(change.AddNode);
                break;
            case Kind.RemoveNode:
                RemoveNode(Known(_nodes, "node", change.RemoveNode, "removeNode"));
                break;
            case Kind.LinkDown:
                _downLinks.Add(Known(_links, "link", change.LinkDown, "linkDown"));
                break;
            case Kind.LinkUp:
                _downLinks.Remove(Known(_links, "link", change.LinkUp, "linkUp"));
                break;
            case Kind.AddLink:
                AddLink(change.AddLink);
                break;
            case Kind.RemoveLink:
                RemoveLink(Known(_links, "link", change.RemoveLink, "removeLink"));
                break;
            case Kind.SetCapacity:
                SetCapacity(change.SetCapacity);
                break;
            case Kind.AddFlow:
                AddFlow(change.AddFlow);
                break;
            case Kind.RemoveFlow:
                Flows.Remove(Known(Flows, "flow", change.RemoveFlow, "removeFlow"));
                break;
            case Kind.SetWeight:
                SetWeight(change.SetWeight);
                break;
            case Kind.SetDemand:
                Revise("setDemand", change.SetDemand.Flow, flow => flow.DemandMbps = change.SetDemand.DemandMbps);
                break;
            case Kind.SetRateLimits:
                Revise("setRateLimits", change.SetRateLimits.Flow, flow => Limit(flow, change.SetRateLimits));
                break;
            case Kind.Snapshot:
                Replace(change.Snapshot);
                break;
            case Kind.Batch:
                ApplyAll(change.Batch);
                break;
            default:
                throw new InvalidInputException("change", "must say what happened, as with linkDown or addFlow");
        }
    }

    private static string Known<T>(OrderedDictionary<string, T> items, string kind, string id, string field) =>
        items.ContainsKey(id) ? id
        : throw new InvalidInputException(
            field, id.Length == 0 ? $"needs the id of a {kind}" : $"unknown {kind} \"{id}\"");

    private static void RequireNew<T>(OrderedDictionary<string, T> items, string kind, string id, string field)
    {
        if (items.ContainsKey(id))
            throw new InvalidInputException($"{field}.id", $"there is already a {kind} \"{id}\"");
    }

    /// <summary>Names the faults of a step as seen from the message that holds its input in a field.</summary>
    private static void Within(string field, Action step)
    {
        try
        {
            step();
        }
        catch (InvalidInputException invalid)
        {
            throw invalid.Within(field);
        }
    }

    private static void Limit(Flow flow, RateLimitsChange limits)
    {
        flow.MinRateMbps = limits.MinRateMbps;
        flow.ClearMaxRateMbps();
        if (limits.HasMaxRateMbps)
            flow.MaxRateMbps = limits.MaxRateMbps;
    }

    private void ApplyAll(ChangeBatch batch)
    {
        var changed = Copy();
        foreach (var (index, change) in batch.Changes.Index())
        {
            if (change.Batch is not null)
                throw new InvalidInputException($"batch.changes[{index}]", "a batch cannot hold another");
            Within($"batch.changes[{index}]", () => changed.Apply(change));
        }

        Become(changed);
    }

    private void AddNode(Node node)
    {
        RequireNew(_nodes, "node", node.Id, "addNode");
        Limits.Enforce(_nodes.Count + 1, _limits.MaxNodes, "addNode", "nodes", nameof(Limits.MaxNodes));
        // The others agree on their kind of place and on whether they give noise, so one can stand for all.
        var peer = _nodes.Values.OrderBy(other => other.PlaceCase == Node.PlaceOneofCase.None).Take(1);
        Check("addNode", [.. peer, node], [], []);
        WriteOutFlows();
        _nodes.Add(node.Id, node);
    }

    private void RemoveNode(string id)
    {
        foreach (var (link, _) in _links.Where(link => link.Value.Source == id || link.Value.Target == id).ToList())
            RemoveLink(link);
        for (var index = Flows.Count - 1; index >= 0; index--)
        {
            var flow = Flows.GetAt(index).Value;
            if (!flow.Sources.Contains(id) && !flow.Destinations.Contains(id))
                continue;
            var rest = flow.Clone();
            var ends = rest.Sources.Contains(id) ? rest.Sources : rest.Destinations;
            while (ends.Contains(id))
                ends.Remove(id);
            if (rest.Sources.Count > 0 && rest.Destinations.Count > 0)
                Flows.SetAt(index, rest);
            else
                Flows.RemoveAt(index);
        }

        _nodes.Remove(id);
        _losses.RemoveAll(loss => loss.Source == id || loss.Target == id);
        _audible.RemoveAll(pair => pair.Source == id || pair.Target == id);
        _downNodes.Remove(id);
    }

    private void AddLink(Link link)
    {
        RequireNew(_links, "link", link.IdOrDefault(), "addLink");
        Limits.Enforce(_links.Count + 1, _limits.MaxLinks, "addLink", "links", nameof(Limits.MaxLinks));
        Check("addLink", NodesAmong([link.Source, link.Target]), [link], []);
        _links.Add(link.IdOrDefault(), link);
    }

    private void RemoveLink(string id)
    {
        _links.Remove(id);
        _downLinks.Remove(id);
        _conflicts.RemoveAll(pair => pair.First == id || pair.Second == id);
    }

    private void SetCapacity(CapacityChange change)
    {
        var link = _links[Known(_links, "link", change.Link, "setCapacity.link")].Clone();
        link.ChannelCapacitiesMbps.Clear();
        link.ChannelCapacitiesMbps.Add(change.ChannelCapacitiesMbps);
        if (change.HasCapacityMbps)
            link.CapacityMbps = change.CapacityMbps;
        else if (change.ChannelCapacitiesMbps.Count > 0)
            link.ClearCapacityMbps();
        else
            throw new InvalidInputException("setCapacity.capacityMbps", $"link \"{change.Link}\": needs a capacity");
        Check("setCapacity", NodesAmong([link.Source, link.Target]), [link], []);
        _links[change.Link] = link;
    }

    private void AddFlow(Flow flow)
    {
        RequireNew(Flows, "flow", flow.Id, "addFlow");
        Limits.Enforce(Flows.Count + 1, _limits.MaxFlows, "addFlow", "flows", nameof(Limits.MaxFlows));
        HashSet<(string, string)> hops = [.. flow.Path.Zip(flow.Path.Skip(1))];
        var links = hops.Count == 0 ? [] : _links.Values.Where(link => hops.Contains((link.Source, link.Target)));
        Check("addFlow", NodesAmong([.. flow.Sources, .. flow.Destinations, .. flow.Path]), links, [flow]);
        Flows.Add(flow.Id, WithEnds(flow));
    }

    private void SetWeight(WeightChange change)
    {
        var flow = Flows[Known(Flows, "flow", change.Flow, "setWeight.flow")].Clone();
        flow.Weight = change.Weight > 0 && double.IsFinite(change.Weight) ? change.Weight
            : throw new InvalidInputException(
                "setWeight.weight", $"flow \"{flow.Id}\": must be a finite number above 0, not {change.Weight}");
        Flows[change.Flow] = flow;
    }

    private void Revise(string field, string id, Action<Flow> edit)
    {
        var flow = Flows[Known(Flows, "flow", id, $"{field}.flow")].Clone();
        edit(flow);

        // Its pin may be broken for now, which is no fault of this change.
        var unpinned = flow.Clone();
        unpinned.Path.Clear();
        Check(field, NodesAmong([.. flow.Sources, .. flow.Destinations]), [], [unpinned]);
        Flows[id] = flow;
    }

    /// <summary>Default flows follow the nodes, so they must be fixed before those change.</summary>
    private void WriteOutFlows() => _flows = Flows;

    private IEnumerable<Node> NodesAmong(string[] ids) =>
        ids.Distinct().Where(_nodes.ContainsKey).Select(id => _nodes[id]);

    /// <summary>
    /// Holds a change to a scenario's own rules, on an excerpt with no more in it than the change touches.
    /// </summary>
    private void Check(string field, IEnumerable<Node> nodes, IEnumerable<Link> links, IEnumerable<Flow> flows)
    {
        var excerpt = Settings();
        excerpt.Links.AddRange(links);
        excerpt.Flows.AddRange(flows);
        if (IsSummed && excerpt.Links.Count > 0)
        {
            HashSet<string> ids = [.. nodes.Select(node => node.Id)];
            excerpt.Interference.PathLosses.AddRange(
                _losses.Where(loss => ids.Contains(loss.Source) && ids.Contains(loss.Target)));
        }

        excerpt.Nodes.AddRange(WithListeners(nodes, excerpt));
        try
        {
            NetworkBuilder.Build(excerpt, _limits, deriveLinks: false);
        }
        catch (InvalidInputException invalid)
        {
            // What is links[0].target in the excerpt is addLink.target to the sender.
            throw new InvalidInputException([.. invalid.Faults.Select(fault =>
                fault with { Field = $"{field}.{fault.Field.Split("].", 2)[^1]}" })]);
        }
    }
}
