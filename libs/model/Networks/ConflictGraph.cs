using Mesh.Numerics;

namespace Mesh.Model;

/// <summary>
/// Which of some links spoil each other when on one channel. Links are known by their positions in the list given.
/// A link's row of bits is made when first needed and spans only the words that hold a bit, so with neighbours listed
/// near each other (<see cref="LocalOrder"/>) rows stay short in any size of network. For one thread at a time.
/// </summary>
public sealed class ConflictGraph
{
    /// <summary>A group of fewer links is marked one by one, however short the rows are.</summary>
    private const int LeastCrowd = 24;

    /// <summary>Rows that are only passed over are not kept past 512 MB: a dense cluster has gigabytes.</summary>
    private const int MaxKeptWords = 64 << 20;

    private readonly Network _network;
    private readonly Reach _reach;
    private readonly int[] _links;
    private readonly int[] _radioLinks;
    private readonly int[] _positions;
    private readonly BitBand[] _rows;
    private readonly ulong[] _scratch;

    // Around a hub every row holds the same thousands of links, which are then added a word at a time.
    private readonly Dictionary<(Group Group, int Owner), BitBand> _crowds = [];
    private long _keptWords;

    /// <summary>The graph on all links, in the network's order.</summary>
    public ConflictGraph(Network network, Reach reach)
        : this(network, reach, [.. Enumerable.Range(0, network.Links.Length)],
            [.. Enumerable.Range(0, network.Links.Length)])
    {
    }

    /// <param name="positions">For each link of the network, its position in the list, if it is in it.</param>
    public ConflictGraph(Network network, Reach reach, int[] links, int[] positions)
    {
        (_network, _reach, _links, _positions) = (network, reach, links, positions);
        _radioLinks = Array.ConvertAll(links, link => network.Links[link].Wired ? -1 : link);
        (_rows, _scratch) = (new BitBand[links.Length], new ulong[Bits.WordsFor(links.Length)]);
    }

    private enum Group
    {
        EndingAtNode,
        ReachingNode,
        SendingInSet,
        ListeningInSet,
    }

    public int Count => _links.Length;

    public bool Conflict(int link, int other) => Neighbours(link).Contains(other);

    /// <summary>The links that conflict with one.</summary>
    public BitBand Neighbours(int link) => _rows[link].Words is null ? Keep(link) : _rows[link];

    /// <summary>The graph among some links, given ascending, by their positions in that list.</summary>
    /// <exception cref="InvalidInputException">They have more conflicts than the limit allows.</exception>
    public IndexLists Among(int[] links)
    {
        var (set, positions) = (new ulong[_scratch.Length], new int[Count]);
        for (var position = 0; position < links.Length; position++)
        {
            Bits.Add(set, links[position]);
            positions[links[position]] = position;
        }

        var starts = new int[links.Length + 1];
        for (var position = 0; position < links.Length; position++)
        {
            // All links at a hub conflict, so the lists can grow with the square of the input.
            starts[position + 1] = checked(starts[position] + CountAmong(links[position], set));
            Limits.Enforce(
                starts[position + 1] / 2, _network.Limits.MaxConflicts, "links", "conflicts between links in use",
                nameof(Limits.MaxConflicts));
        }

        var (neighbours, next) = (new int[starts[^1]], 0);
        foreach (var link in links)
        {
            var (row, first) = Neighbours(link);
            Bits.Intersect(row, set.AsSpan(first, row.Length), _scratch);
            foreach (var neighbour in Bits.Members(_scratch.AsSpan(0, row.Length), first << 6))
                neighbours[next++] = positions[neighbour];
        }

        return new(starts, neighbours);
    }

    /// <summary>Removes from a set what does not conflict with a link.</summary>
    public void KeepNeighbours(int link, Span<ulong> set)
    {
        var (row, first) = InPassing(link);
        var band = set.Slice(first, row.Length);
        Bits.Intersect(band, row, band);
        set[..first].Clear();
        set[(first + row.Length)..].Clear();
    }

    /// <summary>How many members of a set conflict with a link.</summary>
    public int CountAmong(int link, ReadOnlySpan<ulong> set)
    {
        var (row, first) = InPassing(link);
        return Bits.CountCommon(row, set.Slice(first, row.Length));
    }

    /// <summary>The same as <see cref="Neighbours"/>, without keeping the row.</summary>
    public BitBand NeighboursOnce(int position)
    {
        var index = _links[position];
        var link = _network.Links[index];
        if (link.Wired)
            return new([], 0);

        Array.Clear(_scratch);
        Include(Group.EndingAtNode, link.Source, _scratch);
        Include(Group.EndingAtNode, link.Target, _scratch);
        Include(Group.ReachingNode, link.Target, _scratch);
        if (_network.Interference.TwoWay)
            Include(Group.ReachingNode, link.Source, _scratch);
        if (_reach.SetOf(index) is >= 0 and var set)
            Include(Group.ListeningInSet, set, _scratch);
        Mark(_reach.MeasuredConflicts[index], _scratch);
        Bits.Remove(_scratch, position);
        return BitBand.Of(_scratch);
    }

    private BitBand Keep(int link)
    {
        _rows[link] = NeighboursOnce(link);
        _keptWords += _rows[link].Words.Length;
        return _rows[link];
    }

    private BitBand InPassing(int link) =>
        _rows[link].Words is null && _keptWords > MaxKeptWords ? NeighboursOnce(link) : Neighbours(link);

    /// <returns>How many links were marked one by one.</returns>
    private int Include(Group group, int owner, ulong[] row)
    {
        if (_crowds.TryGetValue((group, owner), out var crowd))
        {
            Bits.Unite(row.AsSpan(crowd.FirstWord, crowd.Words.Length), crowd.Words);
            return 0;
        }

        var count = Mark(group, owner, row);
        if (count > LeastCrowd + row.Length / 2)
        {
            var alone = new ulong[row.Length];
            Mark(group, owner, alone);
            _crowds[(group, owner)] = BitBand.Of(alone);
        }

        return count;
    }

    private int Mark(Group group, int owner, ulong[] row)
    {
        if (group == Group.EndingAtNode)
            return Mark(_network.Outgoing[owner], row) + Mark(_network.Incoming[owner], row);
        if (group == Group.SendingInSet)
            return Mark(_reach.Links[owner], row);

        var count = 0;
        foreach (var set in group == Group.ReachingNode ? _reach.SetsReaching[owner] : [])
        {
            var senders = _reach.Links[set];
            count += senders.Length > LeastCrowd ? Include(Group.SendingInSet, set, row) : Mark(senders, row);
        }

        foreach (var node in group == Group.ListeningInSet ? _reach.Nodes[owner] : [])
        {
            count += Mark(_network.Incoming[node], row);
            count += _network.Interference.TwoWay ? Mark(_network.Outgoing[node], row) : 0;
        }

        return count;
    }

    private int Mark(ReadOnlySpan<int> links, ulong[] row)
    {
        foreach (var link in links)
        {
            var position = _positions[link];
            if ((uint)position < (uint)_radioLinks.Length && _radioLinks[position] == link)
                Bits.Add(row, position);
        }

        return links.Length;
    }
}
