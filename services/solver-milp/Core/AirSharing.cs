using System.Runtime.CompilerServices;
using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.SolverMilp;

/// <summary>
/// Which links keep each other busy: a link and itself, and two that conflict and are on one channel. The relation is
/// symmetric. A link's row of bits is made when first needed.
/// </summary>
internal sealed class AirSharing(Network network, Reach reach, int[] links, int[] numbers)
{
    private readonly ConflictGraph _conflicts = new(network, reach, links, numbers);
    private readonly int[] _channels = Array.ConvertAll(links, link => FixedRoutes.ChannelOf(network.Links[link]));
    private readonly Row[] _rows = new Row[links.Length];
    private readonly ulong[] _scratch = new ulong[Bits.WordsFor(links.Length)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Share(int link, int other) => RowOf(link).Contains(other);

    /// <summary>The links that share airtime with one, itself among them, ascending.</summary>
    public Bits.Enumerator With(int link)
    {
        var row = RowOf(link);
        return Bits.Members(row.Words, row.FirstWord << 6);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Row RowOf(int link) => _rows[link].Words is null ? _rows[link] = Make(link) : _rows[link];

    private Row Make(int link)
    {
        var (first, last) = (link, link);
        Bits.Add(_scratch, link);
        foreach (var other in _conflicts.NeighboursOnce(link))
        {
            if (_channels[other] != _channels[link])
                continue;
            Bits.Add(_scratch, other);
            (first, last) = (Math.Min(first, other), Math.Max(last, other));
        }

        var words = _scratch.AsSpan((first >> 6)..((last >> 6) + 1));
        var row = new Row(words.ToArray(), first >> 6);
        words.Clear();
        return row;
    }

    /// <summary>A set of links, without the empty words at either end.</summary>
    public readonly record struct Row(ulong[] Words, int FirstWord)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Contains(int link)
        {
            var word = (link >> 6) - FirstWord;
            return (uint)word < (uint)Words.Length && (Words[word] >> link & 1) != 0;
        }
    }
}
