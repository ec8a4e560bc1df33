namespace Mesh.Formats;

/// <summary>Finds again, in a new version of a list, the entries of the version before. They have no ids.</summary>
internal sealed class Succession<T>(IReadOnlyList<T> before, IReadOnlyList<T> now)
{
    private readonly int?[] _places = new int?[now.Count];
    private readonly bool[] _found = new bool[before.Count];

    /// <summary>Those that were found, in their old order and with their old index, and then the new ones.</summary>
    public IEnumerable<(T Entry, int? Before)> InOldOrder => Places.OrderBy(one => one.Before ?? int.MaxValue);

    /// <summary>The same, in the order of the new version.</summary>
    public IEnumerable<(T Entry, int? Before)> Places => now.Zip(_places);

    /// <summary>Pairs the entries that are still single and have the same key: the nearest in size, if given.</summary>
    public Succession<T> By<TKey>(Func<T, TKey> key, Func<T, double>? size = null)
    {
        size ??= _ => 0;
        var earlier = Sized(before, index => !_found[index]);
        foreach (var alike in Sized(now, index => _places[index] is null))
            Pair([.. earlier[alike.Key]], [.. alike]);
        return this;

        ILookup<TKey, (int Index, double Size)> Sized(IReadOnlyList<T> entries, Func<int, bool> isSingle) =>
            Enumerable.Range(0, entries.Count).Where(isSingle).OrderBy(index => size(entries[index]))
                .ToLookup(index => key(entries[index]), index => (index, size(entries[index])));
    }

    /// <summary>Both rise in size. The side that has entries to spare skips one whenever its next is nearer.</summary>
    private void Pair((int Index, double Size)[] olds, (int Index, double Size)[] news)
    {
        for (var (old, next) = (0, 0); old < olds.Length && next < news.Length; old++, next++)
        {
            while (olds.Length - old > news.Length - next && Apart(old + 1, next) <= Apart(old, next)
                && olds[old].Size < news[next].Size)
            {
                old++;
            }

            while (olds.Length - old < news.Length - next && Apart(old, next + 1) <= Apart(old, next)
                && news[next].Size < olds[old].Size)
            {
                next++;
            }

            (_places[news[next].Index], _found[olds[old].Index]) = (olds[old].Index, true);
        }

        double Apart(int old, int next) => Math.Abs(olds[old].Size - news[next].Size);
    }
}
