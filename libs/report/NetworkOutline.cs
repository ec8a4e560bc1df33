using System.Text.Json;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Report;

/// <summary>
/// What the view draws of a scenario. Derived links and default flows are spelt out, so the scripts repeat none of the
/// rules for them. Nodes and links are referred to by index.
/// </summary>
public static class NetworkOutline
{
    /// <exception cref="InvalidInputException">The scenario has faults, or is past a limit.</exception>
    public static string ToJson(Scenario scenario, Limits? limits = null)
    {
        var (network, labels) = (Network.From(scenario, limits), NodeLabels.Of(scenario.Nodes));
        return JsonSerializer.Serialize(new
        {
            nodes = scenario.Nodes.Select((node, index) => new
            {
                id = node.Id,
                name = Name(index),
                gateway = node.Gateway,
                position = node.Position is { } position ? new[] { position.X, position.Y } : null,
                location = node.Location is { } location ? new[] { location.Longitude, location.Latitude } : null,
            }),
            links = network.Links.Select(link => new
            {
                id = link.Id,
                source = link.Source,
                target = link.Target,
                capacity = link.Capacity,
                wired = link.Wired,
                channels = Channels(link),
            }),
            flows = network.Flows.Select(flow => new { id = flow.Id, name = Label(flow), node = Customer(flow) }),
            summed = network.IsSummed,
            audiblePairs = network.Interference.AudiblePairs.Where(_ => network.IsSummed)
                .Select(pair => new[] { pair.Source, pair.Target }),
            twoWay = network.Interference.TwoWay,
            measuredConflicts =
                network.Interference.MeasuredConflicts.Select(pair => new[] { pair.First, pair.Second }),
        });

        string Name(int node) => labels[node];

        string Label(NetworkFlow flow) =>
            flow.Destinations is [var node] && flow.Id == $"to-{network.Nodes[node].Id}" ? $"to {Name(node)}" : flow.Id;

        // The node at which a flow's rate is drawn: the end that is not a gateway, or else its destination.
        int Customer(NetworkFlow flow) => flow.Destinations.Concat(flow.Sources)
            .FirstOrDefault(node => !scenario.Nodes[node].Gateway, flow.Destinations[0]);

        // Null stands for all of them.
        IEnumerable<int>? Channels(NetworkLink link) => link is { PinnedChannel: null, ChannelCapacities.IsEmpty: true }
            ? null
            : Enumerable.Range(0, network.Channels).Where(channel => link.CapacityOn(channel) > 0);
    }
}
