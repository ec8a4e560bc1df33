using Mesh.Model;

namespace Mesh.Interference;

/// <summary>
/// Sums, for each radio link in use, the airtime of those that it cannot share its channel with, itself among them.
/// Links with one source and one reach have most of those in common, and form a <i>fan</i> that sums them once: a hub
/// then costs as much as its links, and not as their pairs.
/// </summary>
internal sealed class SharedAir
{
    private readonly Network _network;
    private readonly Reach _reach;
    private readonly int[] _channels;
    private readonly double[] _airtimes;
    private readonly bool[] _sends;
    private readonly IndexLists _leaving, _entering, _fans, _fansOfSet;

    // The fan, or the complement of the link, for which a link was last counted; and the fan's sum, by channel.
    private readonly int[] _countedFor;
    private readonly double[] _ofFan;

    /// <param name="channels">For each link, as are the airtimes.</param>
    public SharedAir(Network network, Reach reach, List<int> used, int[] channels, double[] airtimes)
    {
        (_network, _reach, _channels, _airtimes) = (network, reach, channels, airtimes);
        (_sends, _countedFor, _ofFan) =
            (new bool[channels.Length], new int[channels.Length], new double[network.Channels]);
        used.ForEach(link => _sends[link] = !network.Links[link].Wired);
        (_leaving, _entering) = (network.Outgoing.Where(Sends), network.Incoming.Where(Sends));
        int[][] fans =
            [.. used.Where(Sends).GroupBy(link => (Source(link), reach.SetOf(link))).Select(fan => fan.ToArray())];
        _fans = IndexLists.From(fans);
        _fansOfSet = IndexLists.Group(reach.Nodes.Count, fans.Length, fan => reach.SetOf(fans[fan][0]));
    }

    /// <summary>For each link in use, the share of time that its channel is busy. A wire has only its own.</summary>
    public double[] Busy()
    {
        double[] busy = [.. _airtimes];
        Array.Fill(_countedFor, int.MinValue);
        for (var fan = 0; fan < _fans.Count; fan++)
        {
            CountCommon(fan);
            foreach (var link in _fans[fan])
                busy[link] = _ofFan[_channels[link]] + Own(fan, link);
        }

        return busy;
    }

    private bool Sends(int link) => _sends[link];

    private int Source(int link) => _network.Graph.Tail[link];

    /// <summary>The links that touch the fan's source, or that listen within its reach.</summary>
    private void CountCommon(int fan)
    {
        Array.Clear(_ofFan);
        var first = _fans[fan][0];
        Count(_leaving[Source(first)]);
        Count(_entering[Source(first)]);
        foreach (var node in _reach.Of(first))
        {
            Count(_entering[node]);
            Count(_network.Interference.TwoWay ? _leaving[node] : []);
        }

        void Count(ReadOnlySpan<int> links)
        {
            foreach (var link in links)
            {
                if (_countedFor[link] != fan)
                    _ofFan[_channels[link]] += _airtimes[link];
                _countedFor[link] = fan;
            }
        }
    }

    /// <summary>The others that touch a link's target, reach where it listens, or were measured to conflict.</summary>
    private double Own(int fan, int link)
    {
        var (source, target) = (Source(link), _network.Graph.Head[link]);
        var sum = Sum(_leaving[target]) + Sum(_entering[target]) + Sum(_reach.MeasuredConflicts[link]);
        foreach (var listener in _network.Interference.TwoWay ? (ReadOnlySpan<int>)[source, target] : [target])
        {
            foreach (var set in _reach.SetsReaching[listener])
            {
                foreach (var other in _fansOfSet[set])
                    sum += Source(_fans[other][0]) == source ? 0 : Sum(_fans[other]);
            }
        }

        return sum;

        double Sum(ReadOnlySpan<int> others)
        {
            var airtime = 0.0;
            foreach (var other in others)
            {
                if (!_sends[other] || _countedFor[other] == fan || _countedFor[other] == ~link)
                    continue;
                _countedFor[other] = ~link;
                airtime += _channels[other] == _channels[link] ? _airtimes[other] : 0;
            }

            return airtime;
        }
    }
}
