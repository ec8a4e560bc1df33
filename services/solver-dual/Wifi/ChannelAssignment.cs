using Mesh.Model;

namespace Mesh.SolverDual.Wifi;

/// <summary>
/// Gives loaded links channels that their ends can tune to. A tuner is a node, with as many channels as it has radios,
/// or a named device, with one.
/// </summary>
internal sealed class ChannelAssignment
{
    private readonly Network _network;
    private readonly int?[]? _held;
    private readonly IndexLists _tunersOfLink, _linksOfTuner;

    /// <param name="held">For each link, the one channel that it may have, if any.</param>
    public ChannelAssignment(Network network, int?[]? held = null)
    {
        (_network, _held) = (network, held);
        Dictionary<(int Node, string Name), int> devices = [];
        _tunersOfLink = IndexLists.From([.. network.Links.Select(TunersOf)]);
        _linksOfTuner = _tunersOfLink.Transpose(network.Nodes.Length + devices.Count);

        int[] TunersOf(NetworkLink link) => link.Wired ? [] :
            [link.Source, link.Target, .. Named(link.Source, link.Device), .. Named(link.Target, link.TargetDevice)];

        int[] Named(int node, string device)
        {
            if (device.Length == 0)
                return [];
            devices.TryAdd((node, device), network.Nodes.Length + devices.Count);
            return [devices[(node, device)]];
        }
    }

    /// <summary>
    /// Keeps each link's channel where it can, and changes the others in place. Links with no choice go first, and the
    /// links of a tuner follow as soon as it is full.
    /// </summary>
    /// <param name="first">A link whose wish counts before those of others.</param>
    /// <returns>A link for which no channel was left; null if all have one.</returns>
    public int? Fit(Design design, int? first = null)
    {
        if (_network.Channels == 1)
            return null;
        var (channels, waiting) =
            (design.Channels, design.Loaded.Where(link => !_network.Links[link].Wired).ToHashSet());
        var tuned = new List<int>?[_linksOfTuner.Count];
        Queue<int> urgent = new(waiting.Where(link => Usable(link).Count() == 1));
        foreach (var next in design.Loaded.Prepend(first ?? design.Loaded[0]))
        {
            while (urgent.TryDequeue(out var link) || waiting.Contains(link = next))
            {
                if (waiting.Remove(link) && !Tune(link))
                    return link;
            }
        }

        return null;

        bool Tune(int link)
        {
            if (!IsOpen(link, channels[link]))
            {
                if (Usable(link).FirstOrDefault(channel => IsOpen(link, channel), -1) is not (>= 0 and var other))
                    return false;
                channels[link] = other;
            }

            foreach (var tuner in _tunersOfLink[link])
            {
                if ((tuned[tuner] ??= []).Contains(channels[link]))
                    continue;
                tuned[tuner]!.Add(channels[link]);
                foreach (var other in IsFull(tuner) ? _linksOfTuner[tuner] : [])
                    urgent.Enqueue(other);
            }

            return true;
        }

        bool IsOpen(int link, int channel)
        {
            foreach (var tuner in _tunersOfLink[link])
            {
                if (IsFull(tuner) && !tuned[tuner]!.Contains(channel))
                    return false;
            }

            return CanUse(link, channel);
        }

        bool IsFull(int tuner) =>
            tuned[tuner]?.Count >= (tuner < _network.Nodes.Length ? _network.Nodes[tuner].Radios : 1);
    }

    /// <summary>The loaded links that hang together with one on its channel. They can be retuned as a whole.</summary>
    public List<int> Cell(Design design, int link)
    {
        var others = design.Loaded.Where(other => other != link && design.Channels[other] == design.Channels[link])
            .ToHashSet();
        List<int> cell = [link];
        for (var next = 0; next < cell.Count; next++)
        {
            foreach (var tuner in _tunersOfLink[cell[next]])
                cell.AddRange(_linksOfTuner[tuner].ToArray().Where(others.Remove));
        }

        return cell;
    }

    private IEnumerable<int> Usable(int link) =>
        Enumerable.Range(0, _network.Channels).Where(channel => CanUse(link, channel));

    private bool CanUse(int link, int channel) =>
        (_held?[link] ?? channel) == channel && _network.Links[link].CapacityOn(channel) > 0;
}
