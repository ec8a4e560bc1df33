using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Mesh.Hosting;

public static class LoadRegistration
{
    /// <summary>Makes a service a worker: one with a <see cref="SolveGate"/>, and a bound on its open calls.</summary>
    public static IServiceCollection AddSolveGate(this IServiceCollection services)
    {
        services.AddRequestRoom().TryAddSingleton<SolveGate>();
        services.TryAddSingleton<Intake>();
        services.TryAddSingleton<SimulationClock>();
        return services;
    }

    public static IServiceCollection AddRequestRoom(this IServiceCollection services)
    {
        services.TryAddSingleton(provider => LoadSettings.Read(provider.GetRequiredService<IConfiguration>()));
        services.TryAddSingleton<RequestRoom>();
        return services;
    }
}
