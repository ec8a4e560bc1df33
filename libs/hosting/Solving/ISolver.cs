using Grpc.Core;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using IMethod = Mesh.Model.IMethod;

namespace Mesh.Hosting;

/// <summary>
/// Answers a problem's <c>Solve</c> and <c>Track</c> calls with the methods that the worker has registered.
/// </summary>
public interface ISolver
{
    Task SolveAsync(
        Problem problem, SolveRequest request, IServerStreamWriter<SolveEvent> events, CancellationToken cancelled);

    Task TrackAsync(
        Problem problem, IAsyncStreamReader<TrackRequest> requests, IServerStreamWriter<TrackEvent> events,
        CancellationToken cancelled);
}

public static class MethodRegistration
{
    /// <summary>Offers a method through <see cref="ISolver"/>. The first for a problem is its default.</summary>
    public static IServiceCollection AddMethod<TMethod>(this IServiceCollection services)
        where TMethod : class, IMethod => services.AddSolver().AddSingleton<IMethod, TMethod>();

    public static IServiceCollection AddSolver(this IServiceCollection services)
    {
        services.AddSolveGate().TryAddSingleton<InterferenceClient>();
        services.TryAddSingleton<Jobs>();
        services.TryAddSingleton<Pipeline>();
        services.TryAddSingleton<Adviser>();
        services.TryAddSingleton<ISolver, Solver>();
        return services;
    }
}
