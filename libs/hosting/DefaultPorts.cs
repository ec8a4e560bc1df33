namespace Mesh.Hosting;

/// <summary>Where services listen, and look for each other, on loopback when no setting says otherwise.</summary>
public static class DefaultPorts
{
    public const int Gateway = 5400;
    public const int Interference = 5401;
    public const int Scheduler = 5402;
    public const int SolverDual = 5403;
    public const int SolverMilp = 5404;
}
