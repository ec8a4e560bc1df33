namespace Mesh.Scheduler.IndependentSets;

/// <summary>What came of a search for a set heavier than some floor.</summary>
/// <param name="Set">The heaviest such set found, if any.</param>
/// <param name="Weight">Its weight, or else the floor.</param>
/// <param name="Excess">
/// No set beats that weight by more. It is kept apart from the weight so that a proof stays exactly 0 through sums.
/// </param>
internal readonly record struct SetFinding(List<int>? Set, double Weight, double Excess)
{
    public double Bound => Weight + Excess;

    /// <summary>The same, knowing another bound as well.</summary>
    public SetFinding Within(double bound) => this with { Excess = Math.Min(Excess, Math.Max(0, bound - Weight)) };

    /// <summary>Together with a search of the remaining sets, whose floor was this weight.</summary>
    public SetFinding Then(SetFinding next) =>
        next.Set is null || next.Weight <= Weight
            ? this with { Excess = Math.Max(Excess, next.Excess) }
            : next with { Excess = Math.Max(next.Excess, Bound - next.Weight) };
}
