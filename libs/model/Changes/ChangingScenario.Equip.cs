using Mesh.V1;

namespace Mesh.Model;

public sealed partial class ChangingScenario
{
    public const double DefaultUplinkMbps = 100;

    /// <summary>The node at the far end of all uplinks, and which ways traffic takes them.</summary>
    private (string Id, bool Sends, bool Receives)? _outside;

    /// <summary>Applies all that a candidate lists. After a fault, some of it may be applied.</summary>
    /// <exception cref="InvalidInputException">It has faults, or takes the scenario past a limit.</exception>
    public void Adopt(Candidate candidate)
    {
        foreach (var (index, change) in candidate.Changes.Index())
            Within($"changes[{index}]", () => Apply(change));
        foreach (var (index, uplink) in candidate.Uplinks.Index())
            Within($"uplinks[{index}]", () => AddUplink(uplink));
        foreach (var (index, id) in candidate.ExtraRadios.Index())
        {
            var node = _nodes[Known(_nodes, "node", id, $"extraRadios[{index}]")];
            _nodes[id] = new(node) { Radios = Math.Max(1, node.Radios) + 1 };
        }
    }

    /// <summary>The id itself if it is free, or else with the least number after it that makes it so.</summary>
    public static string Unused(string id, Func<string, bool> isTaken) => !isTaken(id)
        ? id
        : Enumerable.InfiniteSequence(2, 1).Select(number => $"{id}#{number}").First(own => !isTaken(own));

    private void AddUplink(Uplink uplink)
    {
        var (node, faults) = (Known(_nodes, "node", uplink.Node, "node"), new Faults());
        var mbps =
            faults.Top.Positive("capacityMbps", uplink.HasCapacityMbps ? uplink.CapacityMbps : DefaultUplinkMbps);
        faults.ThrowIfAny();
        var (outside, sends, receives) = _outside ??= AddOutside(node);
        if (sends)
            AddWire(outside, node);
        if (receives)
            AddWire(node, outside);

        void AddWire(string source, string target)
        {
            var id = Unused(LinkIds.Between(source, target), _links.ContainsKey);
            _links.Add(id, new() { Id = id, Source = source, Target = target, Wired = true, CapacityMbps = mbps });
        }
    }

    /// <param name="like">A node whose radio settings satisfy the interference model.</param>
    private (string Id, bool Sends, bool Receives) AddOutside(string like)
    {
        HashSet<string> gateways = [.. _nodes.Values.Where(node => node.Gateway).Select(node => node.Id)];
        var id = Unused("uplink", _nodes.ContainsKey);

        // Default flows follow the gateways by themselves.
        var (sends, receives) = (_flows is null && gateways.Count > 0, false);
        for (var index = 0; index < _flows?.Count; index++)
        {
            var flow = _flows.GetAt(index).Value;
            var (starts, ends) = (flow.Sources.All(gateways.Contains), flow.Destinations.All(gateways.Contains));
            if (flow.Path.Count > 0 || starts == ends)
                continue;
            _flows.SetAt(index, starts ? new(flow) { Sources = { id } } : new(flow) { Destinations = { id } });
            (sends, receives) = (sends || starts, receives || ends);
        }

        if (!sends && !receives)
        {
            throw new InvalidInputException(
                "node", "an uplink would serve no flow: that takes nodes marked as gateways, and a flow with no " +
                "pinned path that starts or ends only at them");
        }

        _nodes.Add(id, new() { Id = id, Gateway = true, NoRelay = true, Radio = _nodes[like].Radio });
        return (id, sends, receives);
    }
}
