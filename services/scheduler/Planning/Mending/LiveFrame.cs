using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>A link's turn on a channel, for a stretch of the frame.</summary>
internal readonly record struct Turn(int Link, int Channel, double Start, double End);

/// <summary>A schedule that is in use, so windows stay where they are. No change lets two of them collide.</summary>
internal sealed class LiveFrame
{
    /// <summary>Windows that overlap by less than this only touch.</summary>
    public const double Instant = 5e-11;

    private readonly Part _part;
    private readonly int[] _links;
    private readonly IndexLists _neighbours;
    private readonly List<Turn>?[] _turns;

    /// <param name="links">The radio links that may get windows, ascending.</param>
    public LiveFrame(Part part, int[] links)
    {
        (_part, _links, _neighbours) = (part, links, part.Conflicts.Among(links));
        (_turns, Capacities) = (new List<Turn>?[part.LinkCount], part.Capacities([]));
    }

    /// <summary>The Mbit/s that each link can carry.</summary>
    public double[] Capacities { get; }

    public double Carried(Turn turn) => (turn.End - turn.Start) * _part.CapacityOn(turn.Link, turn.Channel);

    public Piece[] Pieces() => [.. _turns.SelectMany(turns => turns ?? []).Select(turn => new Piece(
        Array.Find(_part.Modes[turn.Link], mode => mode.Channel == turn.Channel), turn.Start, turn.End - turn.Start))];

    /// <summary>The channels on which a link may be given a window.</summary>
    public IEnumerable<int> ChannelsOf(int link) => _part.Modes[link].Select(mode => mode.Channel).Distinct();

    /// <summary>The link's own windows, and those of all links that conflict with it on a shared channel.</summary>
    public List<Turn> Near(int link)
    {
        List<Turn> near = [.. _turns[link] ?? []];
        foreach (var neighbour in _neighbours[Array.BinarySearch(_links, link)])
        {
            if (_turns[_links[neighbour]] is { } turns)
                near.AddRange(turns);
        }

        return near;
    }

    /// <summary>Opens a window unless another is in its way.</summary>
    public void TryOpen(Turn turn)
    {
        var during = Near(turn.Link).FindAll(other => Overlap(other, turn));
        if (during.TrueForAll(other => InTheWay(turn, Math.Max(other.Start, turn.Start) + Instant, during) is []))
            Open(turn);
    }

    /// <summary>Windows that must close for a link to send at an instant; null if it is sending then.</summary>
    public List<Turn>? InTheWay(Turn turn, double time, List<Turn> near)
    {
        var on = near.FindAll(other => other.Start <= time && time < other.End);
        if (on.Exists(other => other.Link == turn.Link))
            return null;
        var blocking = on.FindAll(other => other.Channel == turn.Channel);
        foreach (var node in on.Count > blocking.Count ? [_part.Source[turn.Link], _part.Target[turn.Link]] : (int[])[])
        {
            var atNode = on.FindAll(other => !blocking.Contains(other)
                && (_part.Source[other.Link] == node || _part.Target[other.Link] == node));
            blocking.AddRange(atNode.OrderBy(other => Capacities[other.Link]).Skip(_part.Radios[node] - 1));
        }

        return blocking;
    }

    /// <summary>Opens a window, and cuts its stretch out of those that are in its way.</summary>
    public void Take(Turn turn, List<Turn> inTheWay)
    {
        foreach (var other in inTheWay)
        {
            Close(other);
            foreach (var rest in (Turn[])[other with { End = turn.Start }, other with { Start = turn.End }])
            {
                if (rest.End - rest.Start > Instant)
                    Open(rest);
            }
        }

        foreach (var own in _turns[turn.Link]?.FindAll(own => Adjoin(own, turn)) ?? [])
        {
            Close(own);
            turn = turn with { Start = Math.Min(own.Start, turn.Start), End = Math.Max(own.End, turn.End) };
        }

        Open(turn);
    }

    public static bool Adjoin(Turn one, Turn other) => (one.Link, one.Channel) == (other.Link, other.Channel)
        && Math.Min(Math.Abs(one.End - other.Start), Math.Abs(other.End - one.Start)) <= Instant;

    private static bool Overlap(Turn one, Turn other) =>
        Math.Min(one.End, other.End) - Math.Max(one.Start, other.Start) > Instant;

    private void Open(Turn turn)
    {
        (_turns[turn.Link] ??= []).Add(turn);
        Capacities[turn.Link] += Carried(turn);
    }

    private void Close(Turn turn)
    {
        _turns[turn.Link]!.Remove(turn);
        Capacities[turn.Link] = _turns[turn.Link]!.Sum(Carried);
    }
}
