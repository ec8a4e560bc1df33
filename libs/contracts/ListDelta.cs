using Google.Protobuf.Collections;

namespace Mesh.V1;

public sealed partial class ListDelta
{
    /// <summary>How to get one list from another. Within each, ids are unique.</summary>
    /// <param name="sent">Gets the entries that are new, changed or out of their old order.</param>
    public static ListDelta Between<T>(
        RepeatedField<T> last, RepeatedField<T> now, Func<T, string> id, RepeatedField<T> sent)
        where T : IEquatable<T>
    {
        var (start, lastEnd, end) = (0, last.Count, now.Count);
        while (start < Math.Min(lastEnd, end) && now[start].Equals(last[start]))
            start++;
        while (start < Math.Min(lastEnd, end) && now[end - 1].Equals(last[lastEnd - 1]))
            (lastEnd, end) = (lastEnd - 1, end - 1);

        var unseen = Enumerable.Range(start, lastEnd - start).ToDictionary(position => id(last[position]));
        var (delta, latest) = (new ListDelta(), -1);
        for (var position = start; position < end; position++)
        {
            var entry = now[position];
            if (unseen.Remove(id(entry), out var before) && before > latest && entry.Equals(last[before]))
            {
                latest = before;
                continue;
            }

            sent.Add(entry);
            delta.Positions.Add(position);
        }

        delta.Removed.Add(unseen.OrderBy(entry => entry.Value).Select(entry => entry.Key));
        return delta;
    }

    /// <summary>Turns the entries that were sent into the whole list, which then shares entries with the last.</summary>
    /// <returns>False if the delta cannot have been made from that list.</returns>
    public bool TryComplete<T>(RepeatedField<T> last, RepeatedField<T> list, Func<T, string> id)
    {
        if (list.Count != Positions.Count)
            return false;
        HashSet<string> dropped = last.Count > 0 ? [.. Removed, .. list.Select(id)] : [];
        Queue<T> kept = new(dropped.Count > 0 ? last.Where(entry => !dropped.Contains(id(entry))) : last);
        T[] sent = [.. list];
        list.Clear();
        foreach (var (position, entry) in Positions.Zip(sent))
        {
            while (list.Count < position && kept.TryDequeue(out var old))
                list.Add(old);
            if (list.Count != position)
                return false;
            list.Add(entry);
        }

        list.Add(kept);
        return true;
    }
}
