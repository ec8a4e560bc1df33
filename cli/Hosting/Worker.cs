using Mesh.Hosting;

namespace Mesh.Cli;

/// <summary>A worker that the command line can host.</summary>
/// <param name="Pool">Its name in the gateway's settings.</param>
/// <param name="Host">Called only when the worker is needed, so that the others' code is never loaded.</param>
internal sealed record Worker(string Pool, Func<ServiceHost> Host)
{
    public static Worker Interference { get; } = new("interference", () => Mesh.Interference.Program.Host);

    public static Worker Scheduler { get; } = new("scheduler", () => Mesh.Scheduler.Program.Host);

    public static Worker SolverDual { get; } = new("solver-dual", () => Mesh.SolverDual.Program.Host);

    public static Worker SolverMilp { get; } = new("solver-milp", () => Mesh.SolverMilp.Program.Host);

    public static IReadOnlyList<Worker> All { get; } = [Interference, Scheduler, SolverDual, SolverMilp];
}
