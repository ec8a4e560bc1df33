using Mesh.Model;

namespace Mesh.Hosting;

/// <summary>A stretch of a call's time. It ends early if the one that it was taken from does.</summary>
internal sealed class Stint : IDisposable
{
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(49);

    private readonly TimeProvider _time;
    private readonly TimeSpan _length;
    private readonly long _start;
    private readonly CancellationTokenSource _timeUp;
    private readonly CancellationTokenRegistration _following;

    public Stint(SolveControl outer, TimeSpan length, TimeProvider time)
    {
        (_time, _length, _start) = (time, length, time.GetTimestamp());
        _timeUp = new(Timeout.InfiniteTimeSpan, time);
        _following = outer.TimeUp.Register(_timeUp.Cancel);
        Control = new(outer.Report, _timeUp.Token, outer.Cancelled);
        if (length <= TimeSpan.Zero)
            _timeUp.Cancel();
        else if (length < LongestTimer)
            _timeUp.CancelAfter(length);
    }

    public SolveControl Control { get; }

    /// <exception cref="OperationCanceledException">The caller has gone.</exception>
    public bool IsOver => Control.ShouldStop();

    public TimeSpan Left => _length - _time.GetElapsedTime(_start);

    /// <summary>A share of what is left.</summary>
    public Stint Take(double share) => Take(Left * share);

    public Stint Take(TimeSpan length) => new(Control, length, _time);

    public void Dispose()
    {
        _following.Dispose();
        _timeUp.Dispose();
    }
}
