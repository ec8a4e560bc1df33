using Mesh.Model;

namespace Mesh.Hosting;

/// <summary>The channels of the radios under <c>wifi</c>: which old links can stay up, and which are cut.</summary>
internal sealed class Retuning
{
    private readonly Network _network;
    private readonly HashSet<int>?[] _channelsAt;
    private readonly Dictionary<Tuner, int> _tuned = [];

    public Retuning(Network network, List<LinkChange> links)
    {
        (_network, _channelsAt) = (network, new HashSet<int>?[network.Nodes.Length]);
        foreach (var link in links.Where(link => link.Now.Channel > 0))
            Tune(link.Index, link.Now.Channel);
    }

    /// <summary>Keeps a link that the new plan leaves idle on its channel, if both ends have a radio for it.</summary>
    public bool TryLinger(LinkChange link)
    {
        var channel = link.Before.Channel;
        var fits = link is { Index: >= 0, Now.Channel: 0 } && channel > 0 && channel <= _network.Channels
            && _network.Links[link.Index].CapacityOn(channel - 1) > 0
            && Array.TrueForAll(Ends(link.Index), radio => HasRoom(radio, channel));
        if (fits)
            Tune(link.Index, channel);
        return fits;
    }

    /// <summary>The links that lose their channel, and all others on a radio that is known to change its own.</summary>
    public List<string> Interrupted(List<LinkChange> links)
    {
        var tunedBefore = links.Where(link => link is { Index: >= 0, Before.Channel: > 0 }).ToList();
        var cut = tunedBefore.Where(link => link.Kept.Channel == 0).ToList();
        var retuned = cut.SelectMany(link => Ends(link.Index).Where(radio =>
            _tuned.GetValueOrDefault(radio, link.Before.Channel) != link.Before.Channel)).ToHashSet();
        var ids = cut.Select(link => link.Id).ToHashSet();
        return cut.Count == 0 ? [] : [.. _network.Links.Index()
            .Where(link => ids.Contains(link.Item.Id) || !link.Item.Wired && Ends(link.Index).Any(retuned.Contains))
            .Select(link => link.Item.Id)];
    }

    private bool HasRoom(Tuner radio, int channel) => _tuned.GetValueOrDefault(radio, channel) == channel
        && (_channelsAt[radio.Node] is not { } used || used.Contains(channel)
            || used.Count < _network.Nodes[radio.Node].Radios);

    private void Tune(int link, int channel)
    {
        foreach (var radio in Ends(link))
        {
            (_channelsAt[radio.Node] ??= []).Add(channel);
            if (radio.Device.Length > 0 || _network.Nodes[radio.Node].Radios == 1)
                _tuned[radio] = channel;
        }
    }

    private Tuner[] Ends(int index)
    {
        var link = _network.Links[index];
        return [At(link.Source, link.Device), At(link.Target, link.TargetDevice)];

        Tuner At(int node, string device) => new(node, _network.Nodes[node].Radios == 1 ? "" : device);
    }

    /// <param name="Device">Empty for a node's only radio, and for any of several that has no name.</param>
    private readonly record struct Tuner(int Node, string Device);
}
