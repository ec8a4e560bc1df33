using Mesh.Hosting;
using Mesh.V1;

namespace Mesh.SolverMilp;

/// <summary>The worker for single-path routes.</summary>
public static class Program
{
    public static ServiceHost Host { get; } = new(
        "solver-milp",
        DefaultPorts.SolverMilp,
        services => services
            .AddMethod<DescentMethod>()
            .AddMethod<MilpMethod>()
            .AddMethod<DecompositionMethod>()
            .AddMethod<LeastAirtimeMethod>()
            .AddMethod<FewestHopsMethod>(),
        app =>
        {
            app.MapProblem(Problem.Routes);
            app.MapService<MethodEndpoint>(MethodService.BindService);
        });

    private static Task<int> Main(string[] args) => Host.RunAsync(args);
}
