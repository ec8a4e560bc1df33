using Mesh.V1;

namespace Mesh.Model;

public sealed partial class ChangingScenario
{
    private static IEnumerable<T> InOrderOf<T>(
        OrderedDictionary<string, T>? known, IEnumerable<T> items, Func<T, string> id) =>
        items.OrderBy(item => known?.IndexOf(id(item)) is >= 0 and var index ? index : int.MaxValue);

    /// <summary>What is known keeps its place, since tools list the same network in a new order each time.</summary>
    private void Replace(Scenario snapshot)
    {
        if (snapshot.Nodes.Count == 0)
            throw new InvalidInputException("snapshot.nodes", "needs at least one; an empty poll is no network");
        var scenario = new Scenario
        {
            Nodes = { InOrderOf(_nodes, snapshot.Nodes, node => node.Id) },
            Links = { InOrderOf(_links, snapshot.Links, LinkIds.IdOrDefault).Select(Steadied) },
            Flows = { InOrderOf(_flows, snapshot.Flows, flow => flow.Id) },
            Radio = snapshot.Radio,
            Interference = snapshot.Interference,
            Fairness = snapshot.Fairness,
            Channels = snapshot.Channels,
        };
        Network network;
        try
        {
            // Faults are named by their places in the snapshot as it was sent.
            network = Network.From(snapshot, _limits);
        }
        catch (InvalidInputException invalid)
        {
            throw invalid.Within("snapshot");
        }

        Become(new(scenario, scenario.Equals(snapshot) ? network : Network.From(scenario, _limits), _limits));
    }

    /// <summary>The link with the capacities that it had, if the new ones are only a wobble away.</summary>
    private Link Steadied(Link link)
    {
        if (!_links.TryGetValue(link.IdOrDefault(), out var known) || known.Equals(link)
            || known.HasCapacityMbps != link.HasCapacityMbps || !IsNear(known.CapacityMbps, link.CapacityMbps)
            || known.ChannelCapacitiesMbps.Count != link.ChannelCapacitiesMbps.Count
            || !known.ChannelCapacitiesMbps.Zip(link.ChannelCapacitiesMbps, IsNear).All(isNear => isNear))
        {
            return link;
        }

        var steadied = link.Clone();
        if (known.HasCapacityMbps)
            steadied.CapacityMbps = known.CapacityMbps;
        steadied.ChannelCapacitiesMbps.Clear();
        steadied.ChannelCapacitiesMbps.Add(known.ChannelCapacitiesMbps);
        return steadied;

        bool IsNear(double held, double measured) => Math.Abs(measured - held) <= _capacityTolerance * held;
    }
}
