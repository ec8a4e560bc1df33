using Mesh.Model;

namespace Mesh.Scheduler.IndependentSets;

/// <summary>The branches and the time that the parts of one search share.</summary>
internal sealed class Effort(long branches, SolveControl control)
{
    public long BranchesLeft { get; private set; } = branches;

    public bool IsTimeUp => control.ShouldStop();

    public bool IsSpent => IsTimeUp || BranchesLeft <= 0;

    /// <summary>Pays for work worth so many branches, unless nothing is left.</summary>
    public bool TrySpend(long cost = 1)
    {
        if (IsSpent)
            return false;
        BranchesLeft -= cost;
        return true;
    }
}
