using Mesh.V1;
using Kind = Mesh.V1.Change.KindOneofCase;

namespace Mesh.Client;

/// <summary>
/// The changes that lead from a session's start to its last plan, less those that later ones have made moot. Links
/// that flap, capacities that drift and flows that come and go therefore take no more room as time passes.
/// </summary>
internal sealed class ChangeHistory
{
    private readonly LinkedList<Change> _changes = [];
    private readonly Dictionary<(Kind, string), LinkedListNode<Change>> _latest = [];

    public IEnumerable<Change> Changes => _changes;

    /// <param name="change">One that a worker has applied.</param>
    public void Add(Change change)
    {
        if (change.Batch is { } batch)
        {
            foreach (var member in batch.Changes)
                Add(member);
            return;
        }

        if (change.KindCase == Kind.Snapshot)
        {
            _changes.Clear();
            _latest.Clear();
        }

        if (change.KindCase == Kind.RemoveFlow)
        {
            foreach (var setting in (Kind[])[Kind.SetWeight, Kind.SetDemand, Kind.SetRateLimits])
                Drop((setting, change.RemoveFlow));
            if (Drop((Kind.AddFlow, change.RemoveFlow)))
                return;
        }

        // A pinned path is valid only over usable links, so the capacities that it met must stay before it.
        foreach (var key in change.AddFlow?.Path.Count > 0 ? _latest.Keys.Where(IsCapacity).ToList() : [])
            _latest.Remove(key);

        var entry = _changes.AddLast(change);
        if (Subject(change) is not { } subject)
            return;
        // A flow that is added again went with one of its nodes; its first life stays as it was.
        if (change.KindCase != Kind.AddFlow)
            Drop(subject);
        _latest[subject] = entry;
    }

    private static bool IsCapacity((Kind Kind, string) subject) => subject.Kind == Kind.SetCapacity;

    /// <summary>What a change sets, so that the next one to set it replaces it.</summary>
    private static (Kind, string)? Subject(Change change) => change.KindCase switch
    {
        Kind.NodeDown => (Kind.NodeDown, change.NodeDown),
        Kind.NodeUp => (Kind.NodeDown, change.NodeUp),
        Kind.LinkDown => (Kind.LinkDown, change.LinkDown),
        Kind.LinkUp => (Kind.LinkDown, change.LinkUp),
        Kind.SetCapacity => (Kind.SetCapacity, change.SetCapacity.Link),
        Kind.SetWeight => (Kind.SetWeight, change.SetWeight.Flow),
        Kind.SetDemand => (Kind.SetDemand, change.SetDemand.Flow),
        Kind.SetRateLimits => (Kind.SetRateLimits, change.SetRateLimits.Flow),
        Kind.AddFlow => (Kind.AddFlow, change.AddFlow.Id),
        _ => null,
    };

    private bool Drop((Kind, string) subject)
    {
        if (!_latest.Remove(subject, out var entry))
            return false;
        _changes.Remove(entry);
        return true;
    }
}
