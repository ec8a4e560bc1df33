namespace Mesh.Model;

/// <summary>What a running method hears from its caller, and says to it. Safe to use from several threads.</summary>
/// <param name="report">Takes the latest progress. It must return at once.</param>
/// <param name="timeUp">Asks for the best answer so far.</param>
/// <param name="cancelled">Says that nobody waits for an answer any more.</param>
public sealed class SolveControl(Action<SolveProgress> report, CancellationToken timeUp, CancellationToken cancelled)
{
    /// <summary>No limit, and nobody listening.</summary>
    public static SolveControl Unlimited { get; } = new(_ => { }, CancellationToken.None, CancellationToken.None);

    public CancellationToken TimeUp => timeUp;

    public CancellationToken Cancelled => cancelled;

    /// <summary>Whether to wrap up. It costs two reads of memory, so ask it at least every few milliseconds.</summary>
    /// <exception cref="OperationCanceledException">The caller has gone.</exception>
    public bool ShouldStop()
    {
        cancelled.ThrowIfCancellationRequested();
        return timeUp.IsCancellationRequested;
    }

    /// <summary>The same control with no time limit, for the work without which there is no answer at all.</summary>
    public SolveControl WithoutTimeLimit() => new(report, CancellationToken.None, cancelled);

    public void Report(SolveProgress progress) => report(progress);
}

/// <summary>How far a method has come. The objective is that of a valid answer, and the bound is proven.</summary>
public sealed record SolveProgress(string Phase, double? Objective = null, double? Bound = null, double? Gap = null)
{
    /// <summary>For a phase that works through a list.</summary>
    public (int Done, int Total) Count { get; init; }
}
