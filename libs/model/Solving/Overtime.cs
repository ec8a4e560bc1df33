namespace Mesh.Model;

/// <summary>
/// Lets a step that the answer would sorely miss go on past the time limit, but only so far. The work is counted, not
/// timed, so a small network gets the whole step however late it starts.
/// </summary>
/// <param name="steps">The work that is allowed once time is up, in the caller's unit.</param>
public sealed class Overtime(SolveControl control, long steps)
{
    private long _left = steps;

    /// <summary>Whether the step must end.</summary>
    public bool IsSpent => _left < 0;

    /// <summary>Counts work that was done. Until time is up it is free.</summary>
    /// <exception cref="OperationCanceledException">The caller has gone.</exception>
    public void Spend(long work) => _left -= control.ShouldStop() ? work : 0;
}
