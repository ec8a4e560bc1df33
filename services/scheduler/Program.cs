using Mesh.Hosting;
using Mesh.Scheduler.IndependentSets;
using Mesh.Scheduler.Planning;
using Mesh.Scheduler.Slots;
using Mesh.Simulation;
using Microsoft.AspNetCore.Builder;

namespace Mesh.Scheduler;

/// <summary>The worker that plans networks and finds independent sets.</summary>
public static class Program
{
    public static ServiceHost Host { get; } = new(
        "scheduler",
        DefaultPorts.Scheduler,
        services => services.AddMethod<Planner>()
            .AddController<Replay>(),
        app =>
        {
            app.MapGrpcService<PlanEndpoint>();
            app.MapGrpcService<IndependentSetEndpoint>();
            app.MapGrpcService<SlotEndpoint>();
            app.MapGrpcService<SimulationEndpoint>();
        });

    private static Task<int> Main(string[] args) => Host.RunAsync(args);
}
