using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Interference;

/// <summary>
/// The conflicts between usable radio links. The edges can number billions, so none is stored: a link's neighbours
/// are gathered from the reach sets, each met a bounded number of times. For one thread.
/// </summary>
internal sealed class ConflictGraph
{
    private readonly Network _network;
    private readonly Reach _reach;
    private readonly IndexLists _leaving;
    private readonly IndexLists _arriving;
    private readonly IndexLists _measured;
    private readonly int _channelWords;
    private readonly ulong[] _channels;
    private readonly long[] _lastSearch;
    private long _search;

    public ConflictGraph(Network network, Reach reach)
    {
        (_network, _reach) = (network, reach);
        var (nodes, links) = (network.Nodes.Length, network.Links);
        _leaving = IndexLists.Group(nodes, links.Length, link => IsVertex(link) ? links[link].Source : -1);
        _arriving = IndexLists.Group(nodes, links.Length, link => IsVertex(link) ? links[link].Target : -1);
        var pairs = network.Interference.MeasuredConflicts.Where(pair => IsVertex(pair.First) && IsVertex(pair.Second))
            .SelectMany(pair => new[] { (From: pair.First, To: pair.Second), (From: pair.Second, To: pair.First) })
            .ToLookup(pair => pair.From, pair => pair.To);
        _measured = IndexLists.From([.. Enumerable.Range(0, links.Length).Select(link => pairs[link].ToArray())]);
        _lastSearch = new long[links.Length];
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
            neighbours.RemoveAll(other => other < link);
            neighbours.Sort();
            foreach (var other in neighbours)
                yield return (link, other);
        }
    }

    /// <summary>Replaces the content of <paramref name="found"/> by a link's neighbours, in no order.</summary>
    public void FindNeighbours(int link, List<int> found)
    {
        found.Clear();
        _lastSearch[link] = ++_search;
        var (source, target) = (_network.Links[link].Source, _network.Links[link].Target);
        var twoWay = _network.Interference.TwoWay;
        foreach (var end in (ReadOnlySpan<int>)[source, target])
        {
            Gather(link, _leaving[end], found);
            Gather(link, _arriving[end], found);
            foreach (var set in twoWay || end == target ? _reach.SetsReaching[end] : [])
                Gather(link, _reach.Links[set], found);
        }

        foreach (var node in _reach.Of(link))
        {
            Gather(link, _arriving[node], found);
            if (twoWay)
                Gather(link, _leaving[node], found);
        }

        Gather(link, _measured[link], found);
    }

    private void Gather(int link, ReadOnlySpan<int> others, List<int> found)
    {
        foreach (var other in others)
        {
            if (_lastSearch[other] != _search && ShareChannel(link, other))
                found.Add(other);
            _lastSearch[other] = _search;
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
