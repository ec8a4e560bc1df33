using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>A stretch of the frame on a channel, counted from 1.</summary>
internal readonly record struct AirSpan(double Start, double End, int Channel)
{
    public double Length => End - Start;

    /// <summary>In order of time, with those that meet on a channel joined.</summary>
    public static List<AirSpan> Joined(IEnumerable<AirSpan> spans)
    {
        List<AirSpan> joined = [];
        foreach (var span in spans.Where(span => span.Length > 0).OrderBy(span => span.Start))
        {
            if (joined is [.., var last] && last.Channel == span.Channel && span.Start <= last.End)
                joined[^1] = last with { End = Math.Max(last.End, span.End) };
            else
                joined.Add(span);
        }

        return joined;
    }

    public static List<AirSpan> Of(IEnumerable<Window> windows) =>
        Joined(windows.Select(window => new AirSpan(window.Start, window.End, window.Channel)));

    /// <summary>Takes this stretch out of those on its channel.</summary>
    public void CutFrom(List<AirSpan> spans)
    {
        for (var index = spans.Count - 1; index >= 0; index--)
        {
            var span = spans[index];
            if (span.Channel != Channel || !Overlaps(span))
                continue;
            spans.RemoveAt(index);
            if (End < span.End)
                spans.Insert(index, span with { Start = End });
            if (span.Start < Start)
                spans.Insert(index, span with { End = Start });
        }
    }

    public bool Overlaps(AirSpan other) => Start < other.End && other.Start < End;

    public Window ToWindow() => new() { Start = Start, End = End, Channel = Channel };
}
