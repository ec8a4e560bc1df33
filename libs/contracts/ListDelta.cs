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
        var (delta, lastEnd, end) = (new ListDelta(), last.Count, now.Count);
        while (Math.Min(lastEnd, end) > 0 && now[end - 1].Equals(last[lastEnd - 1]))
            (lastEnd, end) = (lastEnd - 1, end - 1);

        // Ids are looked up only from where the lists part.
        var position = 0;
        for (; position < Math.Min(lastEnd, end); position++)
        {
            if (now[position].Equals(last[position]))
                continue;
            if (id(now[position]) != id(last[position]))
                break;
            Send(position);
        }

        var unseen = Enumerable.Range(position, lastEnd - position).ToDictionary(before => id(last[before]));
        for (var latest = -1; position < end; position++)
        {
            if (unseen.Remove(id(now[position]), out var before) && before > latest
                && now[position].Equals(last[before]))
            {
                latest = before;
                continue;
            }

            Send(position);
        }

        delta.Removed.Add(unseen.OrderBy(entry => entry.Value).Select(entry => entry.Key));
        return delta;

        void Send(int position)
        {
            sent.Add(now[position]);
            delta.Positions.Add(position);
        }
    }

    /// <summary>Turns the entries that were sent into the whole list, which shares the rest with the last.</summary>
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
