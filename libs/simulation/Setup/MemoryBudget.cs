using Mesh.Model;

namespace Mesh.Simulation;

/// <summary>The memory that one run may take for what grows with its length or with a product of its sizes.</summary>
public sealed class MemoryBudget(Limits limits)
{
    private long _bytes;

    /// <summary>Call it before allocating.</summary>
    /// <param name="field">What in the request to blame.</param>
    /// <exception cref="InvalidInputException">The run is past its limit.</exception>
    public void Reserve(long bytes, string field = "scenario") => Limits.Enforce(
        _bytes += bytes, limits.MaxSimulationBytes, field, "bytes of queues and measurements",
        nameof(limits.MaxSimulationBytes));
}
