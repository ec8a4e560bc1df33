using Google.Protobuf;
using Google.Protobuf.Collections;
using Mesh.V1;

namespace Mesh.Client;

/// <summary>Puts a whole plan together from a delta and the plan before.</summary>
internal static class DeltaJoiner
{
    /// <summary>The update then holds the whole plan, which shares entries with the last, and no delta.</summary>
    /// <returns>False if the delta was not made from that plan.</returns>
    public static bool TryComplete(PlanUpdate update, Plan last)
    {
        var (plan, delta) = (update.Plan, update.Delta);
        update.Delta = null;
        return TryComplete(plan.Flows, delta.Flows ?? new(), last.Flows, flow => flow.Id)
            && TryComplete(plan.Links, delta.Links ?? new(), last.Links, link => link.Id);
    }

    private static bool TryComplete<T>(
        RepeatedField<T> list, ListDelta delta, RepeatedField<T> last, Func<T, string> id)
        where T : IMessage<T>
    {
        HashSet<string> dropped = [.. delta.Removed, .. list.Select(id)];
        var (kept, sent) = (new Queue<T>(last.Where(entry => !dropped.Contains(id(entry)))), list.ToArray());
        if (sent.Length != delta.Positions.Count)
            return false;
        list.Clear();
        foreach (var (position, entry) in delta.Positions.Zip(sent))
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
