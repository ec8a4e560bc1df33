using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>The channels of an earlier plan, seen from the network as it is now.</summary>
internal static class InstalledChannels
{
    /// <returns>For each link, from 0; null if the plan gives it none that exists.</returns>
    public static int?[] Of(Plan plan, Network network)
    {
        var channels = new int?[network.Links.Length];
        foreach (var link in plan.Links.Where(link => link.Channel > 0 && link.Channel <= network.Channels))
        {
            if (network.LinkPositions.TryGetValue(link.Id, out var index))
                channels[index] = link.Channel - 1;
        }

        return channels;
    }
}
