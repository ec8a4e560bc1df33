using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Interference;

/// <summary>
/// The conflicts between radio links that have a usable channel in common. They can number billions, so none is
/// stored. For one thread.
/// </summary>
internal sealed class RadioConflicts
{
    private readonly Network _network;
    private readonly ConflictGraph _onOneChannel;
    private readonly int _channelWords;
    private readonly ulong[] _channels;

    public RadioConflicts(Network network, Reach reach)
    {
        (_network, _onOneChannel) = (network, new(network, reach));
        var links = network.Links;
        _channelWords = Bits.WordsFor(network.Channels);
        _channels = new ulong[links.Length * _channelWords];
        foreach (var link in Vertices)
        {
            for (var channel = 0; channel < network.Channels; channel++)
            {
                if (links[link].CapacityOn(channel) > 0)
                    Bits.Add(_channels.AsSpan(link * _channelWords), channel);
            }
        }
    }

    /// <summary>One more than the greatest index of a link.</summary>
    public int Size => _network.Links.Length;

    public IEnumerable<int> Vertices => Enumerable.Range(0, Size).Where(IsVertex);

    /// <summary>Every conflict once, in the order of the links.</summary>
    public IEnumerable<(int First, int Second)> Pairs(CancellationToken cancelled)
    {
        var neighbours = new List<int>();
        foreach (var link in Vertices)
        {
            cancelled.ThrowIfCancellationRequested();
            FindNeighbours(link, neighbours);
            foreach (var other in neighbours.Where(other => other > link))
                yield return (link, other);
        }
    }

    /// <summary>Replaces the content of <paramref name="found"/> by a link's neighbours, ascending.</summary>
    public void FindNeighbours(int link, List<int> found)
    {
        found.Clear();
        foreach (var other in _onOneChannel.NeighboursOnce(link))
        {
            if (ShareChannel(link, other))
                found.Add(other);
        }
    }

    private bool ShareChannel(int first, int second)
    {
        for (var word = 0; word < _channelWords; word++)
        {
            if ((_channels[first * _channelWords + word] & _channels[second * _channelWords + word]) != 0)
                return true;
        }

        return false;
    }

    private bool IsVertex(int link) => _network.Links[link] is { Wired: false, Usable: true };
}
