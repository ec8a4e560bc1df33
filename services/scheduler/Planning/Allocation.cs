using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// A plan for a part. It is free of collisions and overloads by construction, whatever it is made from.
/// </summary>
internal sealed class Allocation
{
    /// <param name="wanted">Is scaled to what the timetable carries.</param>
    /// <param name="timetable">One that fits the frame.</param>
    public Allocation(Goal goal, Traffic wanted, Timetable timetable)
    {
        (Traffic, Timetable) = (wanted.FittedTo(timetable.Capacities()), timetable);
        (Value, MeetsFloors) = (goal.Value(Traffic.Rates), goal.MeetsFloors(Traffic.Rates));
    }

    public Traffic Traffic { get; }

    public Timetable Timetable { get; }

    public double Value { get; }

    public bool MeetsFloors { get; }
}
