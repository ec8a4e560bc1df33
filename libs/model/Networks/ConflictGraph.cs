using Mesh.Numerics;

namespace Mesh.Model;

/// <summary>
/// Which of some links spoil each other when on one channel. Links are known by their positions in the list given.
/// A link's row of bits is made when first needed and spans only the words that hold a bit, so with neighbours listed
/// near each other (<see cref="LocalOrder"/>) rows stay short in any size of network. For one thread at a time.
/// </summary>
public sealed class ConflictGraph
{
    private readonly Network _network;
    private readonly Reach _reach;
    private readonly int[] _links;
    private readonly int[] _radioLinks;
    private readonly int[] _positions;
    private readonly BitBand[] _rows;
    private readonly ulong[] _scratch;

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

    public int Count => _links.Length;

    public bool Conflict(int link, int other) => Neighbours(link).Contains(other);

    /// <summary>The links that conflict with one.</summary>
    public BitBand Neighbours(int link) => _rows[link].Words is null ? _rows[link] = NeighboursOnce(link) : _rows[link];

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
        var (row, first) = Neighbours(link);
        var band = set.Slice(first, row.Length);
        Bits.Intersect(band, row, band);
        set[..first].Clear();
        set[(first + row.Length)..].Clear();
    }

    /// <summary>How many members of a set conflict with a link.</summary>
    public int CountAmong(int link, ReadOnlySpan<ulong> set)
    {
        var (row, first) = Neighbours(link);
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
        var twoWay = _network.Interference.TwoWay;
        foreach (var end in (ReadOnlySpan<int>)[link.Source, link.Target])
        {
            Mark(_network.Outgoing[end]);
            Mark(_network.Incoming[end]);
            foreach (var set in twoWay || end == link.Target ? _reach.SetsReaching[end] : [])
                Mark(_reach.Links[set]);
        }

        foreach (var node in _reach.Of(index))
        {
            Mark(_network.Incoming[node]);
            if (twoWay)
                Mark(_network.Outgoing[node]);
        }

        Mark(_reach.MeasuredConflicts[index]);
        Bits.Remove(_scratch, position);
        return BitBand.Of(_scratch);
    }

    private void Mark(ReadOnlySpan<int> links)
    {
        foreach (var link in links)
        {
            var position = _positions[link];
            if ((uint)position < (uint)_radioLinks.Length && _radioLinks[position] == link)
                Bits.Add(_scratch, position);
        }
    }
}
