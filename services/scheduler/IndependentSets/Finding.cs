namespace Mesh.Scheduler.IndependentSets;

/// <summary>What came of a search for a set heavier than some floor.</summary>
/// <param name="Set">The heaviest such set found, if any.</param>
/// <param name="Weight">Its weight, or else the floor.</param>
/// <param name="Bound">No set is heavier.</param>
/// <param name="IsComplete">Whether the search ran to its end.</param>
internal readonly record struct Finding(List<int>? Set, double Weight, double Bound, bool IsComplete);
