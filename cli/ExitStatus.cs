namespace Mesh.Cli;

internal static class ExitStatus
{
    public const int Answer = 0;

    /// <summary>Also a plan that <c>verify</c> rejects.</summary>
    public const int Failure = 1;

    public const int BadInput = 2;

    public const int Infeasible = 3;
}
