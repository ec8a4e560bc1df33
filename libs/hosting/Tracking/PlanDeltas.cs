using Google.Protobuf;
using Google.Protobuf.Collections;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Leaves out of a plan the flows and links that are exactly as in the one before.</summary>
internal static class PlanDeltas
{
    public static (Plan Changed, PlanDelta Delta) Between(Plan last, Plan now)
    {
        var rest = now.Clone();
        return (rest, new()
        {
            Flows = Reduce(rest.Flows, last.Flows, flow => flow.Id),
            Links = Reduce(rest.Links, last.Links, link => link.Id),
        });
    }

    /// <summary>The entries that are left out must keep their order, so one that has moved ahead is sent too.</summary>
    private static ListDelta Reduce<T>(RepeatedField<T> list, RepeatedField<T> last, Func<T, string> id)
        where T : IMessage<T>
    {
        var (delta, whole, latest) = (new ListDelta(), list.ToArray(), -1);
        var unseen = last.Index().ToDictionary(entry => id(entry.Item), entry => entry.Index);
        list.Clear();
        foreach (var (position, entry) in whole.Index())
        {
            if (unseen.Remove(id(entry), out var before) && before > latest && entry.Equals(last[before]))
            {
                latest = before;
                continue;
            }

            list.Add(entry);
            delta.Positions.Add(position);
        }

        delta.Removed.Add(last.Select(id).Where(unseen.ContainsKey));
        return delta;
    }
}
