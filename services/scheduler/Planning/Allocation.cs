using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>A plan for a part. Its traffic fits its schedule by construction, whatever it is made from.</summary>
internal sealed class Allocation
{
    /// <param name="wanted">Is scaled to what the pieces carry.</param>
    /// <param name="pieces">Within the frame, and free of collisions.</param>
    public Allocation(Part part, Objective objective, Traffic wanted, Piece[] pieces, bool mayRaise = true)
    {
        (Traffic, Pieces) = (wanted.FittedTo(part.Capacities(pieces), mayRaise), pieces);
        (Value, MeetsMinRates) = (objective.Value(Traffic.Rates), objective.MeetsMinRates(Traffic.Rates));
    }

    public Traffic Traffic { get; }

    public Piece[] Pieces { get; }

    public double Value { get; }

    public bool MeetsMinRates { get; }

    /// <summary>Minimum rates first, then value. Of equals, the other one.</summary>
    public Allocation OrBetter(Allocation? other) =>
        other is not null && (other.MeetsMinRates == MeetsMinRates ? other.Value >= Value : other.MeetsMinRates)
            ? other
            : this;
}
