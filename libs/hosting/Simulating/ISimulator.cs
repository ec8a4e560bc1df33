using Grpc.Core;
using Mesh.Simulation;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Mesh.Hosting;

/// <summary>Answers <c>Simulate</c> calls with the controllers that the worker has registered.</summary>
public interface ISimulator
{
    Task SimulateAsync(SimulateRequest request, IServerStreamWriter<SimulateEvent> events, CancellationToken cancelled);
}

public static class ControllerRegistration
{
    /// <summary>Offers a controller through <see cref="ISimulator"/>.</summary>
    public static IServiceCollection AddController<TController>(this IServiceCollection services)
        where TController : class, IController
    {
        services.AddSolveGate().TryAddSingleton<InterferenceClient>();
        services.TryAddSingleton<ISimulator, Simulator>();
        return services.AddSingleton<IController, TController>();
    }
}
