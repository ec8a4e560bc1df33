using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>A plan for a part. Its traffic fits its schedule by construction, whatever it is made from.</summary>
internal sealed class Allocation
{
    /// <param name="wanted">Is scaled to what the pieces carry.</param>
    /// <param name="pieces">Within the frame, and free of collisions.</param>
    public Allocation(Part part, Goal goal, Traffic wanted, Piece[] pieces)
    {
        (Traffic, Pieces) = (wanted.FittedTo(part.Capacities(pieces)), pieces);
        (Value, MeetsFloors) = (goal.Value(Traffic.Rates), goal.MeetsFloors(Traffic.Rates));
    }

    public Traffic Traffic { get; }

    public Piece[] Pieces { get; }

    public double Value { get; }

    public bool MeetsFloors { get; }

    /// <summary>Floors first, then value. Of equals, the other one.</summary>
    public Allocation OrBetter(Allocation? other) =>
        other is not null && (other.MeetsFloors == MeetsFloors ? other.Value >= Value : other.MeetsFloors)
            ? other
            : this;
}
