using System.Globalization;
using Google.Protobuf.Collections;
using Grpc.Core;
using Mesh.V1;

namespace Mesh.Client;

/// <summary>
/// All that another worker needs to carry a session on: the start, the changes that the last plan covers, that plan,
/// and the changes still open. On the wire a change goes by its number, since callers' ids need not be unique.
/// </summary>
internal sealed class TrackLedger(TrackStart start)
{
    private readonly ChangeHistory _history = new(start.Scenario);
    private readonly SortedDictionary<long, (string Id, Change Change)> _open = [];
    private long _count;
    private Plan? _plan;
    private long _planNumber;

    public bool IsSettled => _plan is not null && _open.Count == 0;

    /// <summary>The messages that bring a new stream to where the session stands.</summary>
    public IEnumerable<TrackRequest> Opening()
    {
        var opening = start.Clone();
        if (_plan is not null)
            opening.Resume = new() { Changes = { _history.Changes }, Plan = _plan, PlanNumber = _planNumber };
        return [new() { Start = opening }, .. _open.Values.Select(open => new TrackRequest { Change = open.Change })];
    }

    public TrackRequest Enter(Change given)
    {
        var change = given.Clone();
        change.Id = (++_count).ToString(CultureInfo.InvariantCulture);
        _open.Add(_count, (given.Id.Length > 0 ? given.Id : change.Id, change));
        return new() { Change = change };
    }

    /// <summary>Closes the changes that an answer settles, and gives them back their caller's ids.</summary>
    public void Settle(TrackEvent answer)
    {
        if (answer.Update is { } update)
        {
            if (_plan is not null && update.Changes.Count == 0)
                throw Breach("its worker started afresh instead of resuming.");
            Rename(update.Changes, number =>
            {
                _history.Add(_open[number].Change);
                _open.Remove(number);
            });
            if (update.Plan is null)
                throw Breach("its worker sent an update with no plan.");
            if (update.Delta is not null && (_plan is null || !update.Delta.TryComplete(_plan, update.Plan)))
                throw Breach("its worker sent a delta that does not fit the last plan.");
            (_plan, _planNumber, update.Delta) = (update.Plan.Clone(), update.PlanNumber, null);
        }
        else if (answer.Refusal is { } refusal)
        {
            _open.Remove(Number(refusal.Change), out var refused);
            refusal.Change = refused.Id;
        }
        else if (answer.Failure is { } failure)
        {
            // These stay open until a plan covers them.
            Rename(failure.Changes);
        }
    }

    private static RpcException Breach(string what) => new(new(StatusCode.DataLoss, what));

    private void Rename(RepeatedField<string> ids, Action<long>? then = null)
    {
        for (var index = 0; index < ids.Count; index++)
        {
            var number = Number(ids[index]);
            ids[index] = _open[number].Id;
            then?.Invoke(number);
        }
    }

    private long Number(string id) =>
        long.TryParse(id, CultureInfo.InvariantCulture, out var number) && _open.ContainsKey(number)
            ? number
            : throw Breach($"its worker answered change \"{id}\", which is not open.");
}
