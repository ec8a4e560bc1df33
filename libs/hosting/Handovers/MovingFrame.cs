using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>A frame that is part old and part new. No step lets spans collide, or a node run out of radios.</summary>
internal sealed class MovingFrame
{
    /// <summary>A share of the frame, or of a slot, that is only rounding.</summary>
    private const double Rounding = 1e-9;

    /// <summary>Without slots, no span is cut for less of the frame than this.</summary>
    private const double LeastCut = 1e-5;

    private readonly Network _network;
    private readonly MovingLink[] _links;
    private readonly ConflictGraph _conflicts;
    private readonly int _slots;
    private readonly double _firstFree;

    /// <param name="options">The new plan's.</param>
    public MovingFrame(Network network, Reach reach, MovingLink[] links, SolveOptions? options)
    {
        (_network, _links, _slots) = (network, links, options?.FrameSlots ?? 0);
        _firstFree = _slots > 0 ? (double)options!.ReservedSlots / _slots : 0;
        var positions = new int[network.Links.Length];
        foreach (var link in links)
            positions[link.Change.Index] = link.Position;
        _conflicts = new(network, reach, Array.ConvertAll(links, link => link.Change.Index), positions);
    }

    /// <summary>How many spans have been looked at.</summary>
    public long Steps { get; private set; }

    /// <summary>Lets a link keep those of its old windows that the network still allows.</summary>
    public void Linger(MovingLink link, Window[] old)
    {
        var spans = AirSpan.Of(old.Where(window => IsAllowed(link, window)));
        link.Settled.ForEach(span => span.CutFrom(spans));
        link.Missing.ForEach(span => span.CutFrom(spans));
        var near = Near(link, spans);
        foreach (var (cell, on) in spans.SelectMany(span => Cells(span, near)))
        {
            if (cell.Length > Rounding && InTheWay(link, cell, on) is []
                && (link.Loose is not [.., var last] || last.End <= cell.Start))
            {
                link.Loose.Add(cell);
            }
        }

        Join(link.Loose);
    }

    /// <summary>Takes missing spans, as far as the links in their way can spare them.</summary>
    /// <param name="mbps">Enough for now.</param>
    /// <returns>Whether it took any.</returns>
    public bool Claim(MovingLink link, double mbps)
    {
        if (mbps <= 0 || link.Missing.Count == 0)
            return false;
        var (near, count) = (Near(link, link.Missing), link.Settled.Count);
        foreach (var (cell, on) in link.Missing.ToArray().SelectMany(span => Cells(span, near)))
        {
            // The new plan is valid, so its spans can only meet each other by a rounding error.
            var loose = InTheWay(link, cell, on).FindAll(other => other.IsLoose);
            var length = RoundedUp(mbps / link.RateOn(cell.Channel));
            foreach (var (owner, span, _) in loose)
                length = Math.Min(length, owner.Spare / owner.RateOn(span.Channel) + Rounding);

            if (FirstOf(cell, length) is not { } taken)
                continue;
            foreach (var (owner, span, _) in loose)
            {
                var lost = taken with { Channel = span.Channel };
                lost.CutFrom(owner.Loose);
                owner.Spare = Math.Max(0, owner.Spare - owner.Carried(lost));
            }

            taken.CutFrom(link.Missing);
            link.Settled.Add(taken);
            if ((mbps -= link.Carried(taken)) <= 0)
                break;
        }

        var took = link.Settled.Count > count;
        Join(link.Settled);
        return took;
    }

    private static void Join(List<AirSpan> spans)
    {
        var joined = AirSpan.Joined(spans);
        spans.Clear();
        spans.AddRange(joined);
    }

    private bool IsAllowed(MovingLink link, Window window) =>
        window.Start >= _firstFree && window.End <= 1 && IsBorder(window.Start) && IsBorder(window.End)
        && window.Channel >= 1 && window.Channel <= _network.Channels && link.RateOn(window.Channel) > 0;

    private bool IsBorder(double time) => Math.Abs(time * _slots - Math.Round(time * _slots)) <= Rounding;

    private double RoundedUp(double length) =>
        _slots > 0 ? (Math.Ceiling(length * _slots - Rounding) + Rounding) / _slots : Math.Max(length, LeastCut);

    /// <summary>The cell, or as much of its start as fits in a length: whole slots, if there are slots.</summary>
    private AirSpan? FirstOf(AirSpan cell, double length)
    {
        if (length >= cell.Length)
            return cell;
        var end = _slots > 0 ? Math.Floor((cell.Start + length) * _slots) / _slots : cell.Start + length;
        return end - cell.Start < LeastCut / 2 ? null : cell with { End = Math.Min(end, cell.End) };
    }

    /// <summary>The spans of a link and of all that conflict with it, in order of time.</summary>
    /// <param name="during">In order of time. What lies before or after all of these is left out.</param>
    private List<HeldSpan> Near(MovingLink link, List<AirSpan> during)
    {
        if (during is not [var first, ..])
            return [];
        List<HeldSpan> near = [];
        var all = first with { End = during.Max(span => span.End) };
        AddAll(link);
        foreach (var neighbour in _conflicts.Neighbours(link.Position))
            AddAll(_links[neighbour]);
        near.Sort((one, other) => one.Span.Start.CompareTo(other.Span.Start));
        return near;

        void AddAll(MovingLink owner)
        {
            Add(owner, owner.Settled, isLoose: false);
            Add(owner, owner.Loose, isLoose: true);
        }

        void Add(MovingLink owner, List<AirSpan> spans, bool isLoose)
        {
            Steps += 1 + spans.Count;
            foreach (var span in spans)
            {
                if (span.Overlaps(all))
                    near.Add(new(owner, span, isLoose));
            }
        }
    }

    /// <summary>Cuts a span wherever another starts or ends. The list of those that are on is reused.</summary>
    private IEnumerable<(AirSpan Cell, List<HeldSpan> On)> Cells(AirSpan span, List<HeldSpan> near)
    {
        List<HeldSpan> on = [];
        Steps += near.Count;
        for (var (time, next) = (span.Start, 0); time < span.End;)
        {
            for (; next < near.Count && near[next].Span.Start <= time; next++)
            {
                if (near[next].Span.End > time)
                    on.Add(near[next]);
            }

            var end = next < near.Count ? Math.Min(span.End, near[next].Span.Start) : span.End;
            foreach (var other in on)
                end = Math.Min(end, other.Span.End);
            Steps += on.Count;
            yield return (new(time, end, span.Channel), on);
            time = end;
            on.RemoveAll(other => other.Span.End <= end);
        }
    }

    /// <summary>What must end for a link to send in a cell. Where a radio is short, loose spans go first.</summary>
    private List<HeldSpan> InTheWay(MovingLink link, AirSpan cell, List<HeldSpan> on)
    {
        var blocking = on.FindAll(other => other.Owner == link || other.Span.Channel == cell.Channel);
        if (blocking.Count == on.Count)
            return blocking;
        foreach (var node in (int[])[link.Link.Source, link.Link.Target])
        {
            var atNode = on.FindAll(other =>
                (other.Owner.Link.Source == node || other.Owner.Link.Target == node) && !blocking.Contains(other));
            blocking.AddRange(atNode.OrderBy(other => other.IsLoose).ThenBy(other => other.Owner.Spare)
                .Skip(_network.Nodes[node].Radios - 1));
        }

        return blocking;
    }

    private readonly record struct HeldSpan(MovingLink Owner, AirSpan Span, bool IsLoose);
}
