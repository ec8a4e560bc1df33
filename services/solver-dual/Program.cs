using Mesh.Hosting;
using Mesh.Simulation;
using Mesh.SolverDual.Aloha;
using Mesh.SolverDual.Multipath;
using Mesh.SolverDual.Rates;
using Mesh.SolverDual.Wifi;
using Mesh.V1;

namespace Mesh.SolverDual;

/// <summary>The worker for the problems that prices solve.</summary>
public static class Program
{
    public static ServiceHost Host { get; } = new(
        "solver-dual",
        DefaultPorts.SolverDual,
        services => services.AddMethod<NewtonMethod>().AddMethod<GradientMethod>()
            .AddMethod<WifiMethod>()
            .AddMethod<ScaMethod>().AddMethod<DistributedMethod>()
            .AddMethod<FixedRoutesMethod>().AddMethod<ContentionGraphMethod>()
            .AddMethod<GlobalMethod>().AddMethod<AnnealingMethod>()
            .AddMethod<BestPathMethod>().AddMethod<FullRateMethod>().AddMethod<RoundRobinMethod>()
            .AddController<Replay>().AddController<OnlineController>(),
        app =>
        {
            app.MapProblem(Problem.Rates);
            app.MapProblem(Problem.Wifi);
            app.MapProblem(Problem.Aloha);
            app.MapProblem(Problem.Multipath);
            app.MapService<RandomAccessSimulationEndpoint>(RandomAccessSimulationService.BindService);
            app.MapService<WifiSimulationEndpoint>(WifiSimulationService.BindService);
            app.MapService<MethodEndpoint>(MethodService.BindService);
        });

    private static Task<int> Main(string[] args) => Host.RunAsync(args);
}
