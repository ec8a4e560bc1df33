using Mesh.Hosting;
using Mesh.SolverDual.Rates;
using Microsoft.AspNetCore.Builder;

namespace Mesh.SolverDual;

/// <summary>The worker for the problems that prices solve.</summary>
public static class Program
{
    public static ServiceHost Host { get; } = new(
        "solver-dual",
        DefaultPorts.SolverDual,
        services => services.AddMethod<NewtonMethod>().AddMethod<GradientMethod>(),
        app => app.MapGrpcService<RatesEndpoint>());

    private static Task<int> Main(string[] args) => Host.RunAsync(args);
}
