using Mesh.Hosting;
using Mesh.SolverDual.Aloha;
using Mesh.SolverDual.Rates;
using Microsoft.AspNetCore.Builder;

namespace Mesh.SolverDual;

/// <summary>The worker for the problems that prices solve.</summary>
public static class Program
{
    public static ServiceHost Host { get; } = new(
        "solver-dual",
        DefaultPorts.SolverDual,
        services => services.AddMethod<NewtonMethod>().AddMethod<GradientMethod>()
            .AddMethod<ScaMethod>().AddMethod<DistributedMethod>()
            .AddMethod<FixedRoutesMethod>().AddMethod<ContentionGraphMethod>(),
        app =>
        {
            app.MapGrpcService<RatesEndpoint>();
            app.MapGrpcService<AlohaEndpoint>();
        });

    private static Task<int> Main(string[] args) => Host.RunAsync(args);
}
