namespace Mesh.Model;

/// <summary>
/// Reserved slots as a change to the network. A schedule of the other slots is a schedule of a whole frame for radios
/// that are slower by the reserved share, and the other way round. So a bound for the one holds for the other.
/// </summary>
public static class ReservedFrame
{
    /// <summary>The same network, with each radio link's capacity what it carries in a share of the frame.</summary>
    public static Network Within(Network network, double share) => share == 1
        ? network
        : new(network.Nodes, [.. network.Links.Select(link => link.Wired ? link : Slowed(link, share))])
        {
            Flows = network.Flows,
            LinkPositions = network.LinkPositions,
            Channels = network.Channels,
            Interference = network.Interference,
            MaxMin = network.MaxMin,
            Warnings = network.Warnings,
            Limits = network.Limits,
        };

    private static NetworkLink Slowed(NetworkLink link, double share) => link with
    {
        Capacity = share * link.Capacity,
        ChannelCapacities = [.. link.ChannelCapacities.Select(capacity => share * capacity)],
    };
}
