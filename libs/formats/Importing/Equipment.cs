using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>Sets the channels and radios that the user asked for.</summary>
internal static class Equipment
{
    /// <exception cref="InvalidInputException">The file says something of a channel that would be gone.</exception>
    public static void Apply(Scenario scenario, ImportOptions options)
    {
        if (options.Channels is { } channels)
        {
            var bound = scenario.Links.FirstOrDefault(link => link.Channel > channels
                || link.ChannelCapacitiesMbps.Count is > 0 and var listed && listed != channels);
            if (bound is not null)
            {
                throw new InvalidInputException(
                    "--channels",
                    $"cannot be {channels}: the file has other channels for the link " +
                    $"from \"{bound.Source}\" to \"{bound.Target}\"");
            }

            scenario.Channels = channels;
        }

        foreach (var node in scenario.Nodes.Where(node => node.Radios == 0))
            node.Radios = options.Radios ?? 0;
    }
}
