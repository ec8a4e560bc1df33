namespace Mesh.Model;

/// <summary>Immutable lists of indices, stored end to end so that a walk over them reads memory in order.</summary>
public sealed class IndexLists
{
    private readonly int[] _starts;
    private readonly int[] _items;

    /// <param name="starts">Where each list begins among the items, then where the last one ends.</param>
    public IndexLists(int[] starts, int[] items) => (_starts, _items) = (starts, items);

    public int Count => _starts.Length - 1;

    /// <summary>How many items all lists hold together.</summary>
    public int Total => _items.Length;

    public ReadOnlySpan<int> this[int list] => _items.AsSpan(_starts[list], _starts[list + 1] - _starts[list]);

    public static IndexLists From(IReadOnlyList<int[]> lists)
    {
        var starts = new int[lists.Count + 1];
        for (var list = 0; list < lists.Count; list++)
            starts[list + 1] = starts[list] + lists[list].Length;
        var items = new int[starts[^1]];
        for (var list = 0; list < lists.Count; list++)
            lists[list].CopyTo(items, starts[list]);
        return new(starts, items);
    }

    /// <summary>
    /// Puts each of the items 0, 1, … in the list that it names, or in none if it names a negative one.
    /// </summary>
    public static IndexLists Group(int lists, int items, Func<int, int> listOf)
    {
        var starts = new int[lists + 2];
        var listed = new int[items];
        for (var item = 0; item < items; item++)
        {
            if ((listed[item] = listOf(item)) >= 0)
                starts[listed[item] + 2]++;
        }

        var grouped = new int[Accumulate(starts)];
        for (var item = 0; item < items; item++)
        {
            if (listed[item] >= 0)
                grouped[starts[listed[item] + 1]++] = item;
        }

        return new(starts[..^1], grouped);
    }

    /// <summary>For each of the items 0, 1, …, the lists that hold it, ascending.</summary>
    public IndexLists Transpose(int items)
    {
        var starts = new int[items + 2];
        foreach (var item in _items)
            starts[item + 2]++;
        var holders = new int[Accumulate(starts)];
        for (var list = 0; list < Count; list++)
        {
            foreach (var item in this[list])
                holders[starts[item + 1]++] = list;
        }

        return new(starts[..^1], holders);
    }

    public IndexLists Select(Converter<int, int> replace) => new(_starts, Array.ConvertAll(_items, replace));

    /// <summary>The same lists with only some of their items.</summary>
    public IndexLists Where(Func<int, bool> isKept)
    {
        var (starts, kept) = (new int[_starts.Length], new List<int>());
        for (var list = 0; list < Count; starts[++list] = kept.Count)
        {
            foreach (var item in this[list])
            {
                if (isKept(item))
                    kept.Add(item);
            }
        }

        return new(starts, [.. kept]);
    }

    /// <summary>Some of the lists, in the order given.</summary>
    public IndexLists Only(int[] lists)
    {
        var starts = new int[lists.Length + 1];
        for (var place = 0; place < lists.Length; place++)
            starts[place + 1] = starts[place] + this[lists[place]].Length;
        var items = new int[starts[^1]];
        for (var place = 0; place < lists.Length; place++)
            this[lists[place]].CopyTo(items.AsSpan(starts[place]));
        return new(starts, items);
    }

    private static int Accumulate(int[] counts)
    {
        for (var i = 1; i < counts.Length; i++)
            counts[i] += counts[i - 1];
        return counts[^1];
    }
}
