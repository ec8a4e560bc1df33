using Mesh.Model;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>The branches and the time that the parts of one search share, taking turns.</summary>
internal sealed class Effort(long branches, SolveControl control)
{
    private long _spent;
    private long _endOfTurn = long.MaxValue;

    public bool IsTimeUp => control.ShouldStop();

    public bool IsSpent => IsTimeUp || _spent >= branches;

    public void StartTurn(long length) => _endOfTurn = _spent + length;

    /// <summary>Pays for work worth so many branches, unless the turn or the whole search is over.</summary>
    public bool TrySpend(long cost = 1)
    {
        if (IsSpent || _spent >= _endOfTurn)
            return false;
        _spent += cost;
        return true;
    }
}
