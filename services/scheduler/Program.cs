using Mesh.Hosting;
using Mesh.Scheduler.Controllers;
using Mesh.Scheduler.IndependentSets;
using Mesh.Scheduler.Planning;
using Mesh.Scheduler.Slots;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.Scheduler;

/// <summary>The worker that plans networks, finds independent sets, and schedules and simulates slots.</summary>
public static class Program
{
    public static ServiceHost Host { get; } = new(
        "scheduler",
        DefaultPorts.Scheduler,
        services => services.AddMethod<Planner>()
            .AddController<Replay>().AddController<Mcrfs>().AddController<Backpressure>(),
        app =>
        {
            app.MapProblem(Problem.Plan);
            app.MapService<IndependentSetEndpoint>(IndependentSetService.BindService);
            app.MapService<SlotEndpoint>(SlotService.BindService);
            app.MapService<ScheduledSimulationEndpoint>(ScheduledSimulationService.BindService);
            app.MapService<MethodEndpoint>(MethodService.BindService);
        });

    private static Task<int> Main(string[] args) => Host.RunAsync(args);
}
