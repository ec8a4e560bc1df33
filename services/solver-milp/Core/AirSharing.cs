using System.Runtime.CompilerServices;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.SolverMilp;

/// <summary>
/// Which links keep each other busy: a link and itself, and two that conflict and are on one channel. The relation is
/// symmetric. A link's row of bits is made when first needed.
/// </summary>
internal sealed class AirSharing(Network network, Reach reach, int[] links, int[] numbers)
{
    private readonly ConflictGraph _conflicts = new(network, reach, links, numbers);
    private readonly int[] _channels = Array.ConvertAll(links, link => FixedRoutes.ChannelOf(network.Links[link]));
    private readonly ulong[]?[] _onChannel = new ulong[network.Channels][];
    private readonly BitBand[] _rows = new BitBand[links.Length];
    private readonly ulong[] _scratch = new ulong[Bits.WordsFor(links.Length)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Share(int link, int other) => With(link).Contains(other);

    /// <summary>The links that share airtime with one, itself among them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BitBand With(int link) => _rows[link].Words is null ? _rows[link] = Make(link) : _rows[link];

    private BitBand Make(int link)
    {
        Array.Clear(_scratch);
        var (words, first) = _conflicts.NeighboursOnce(link);
        var band = _scratch.AsSpan(first, words.Length);
        Bits.Intersect(words, OnChannel(_channels[link]).AsSpan(first, words.Length), band);
        Bits.Add(_scratch, link);
        return BitBand.Of(_scratch);
    }

    private ulong[] OnChannel(int channel)
    {
        if (_onChannel[channel] is { } known)
            return known;
        var set = new ulong[_scratch.Length];
        foreach (var link in Enumerable.Range(0, links.Length).Where(link => _channels[link] == channel))
            Bits.Add(set, link);
        return _onChannel[channel] = set;
    }
}
