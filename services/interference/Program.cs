using Mesh.Hosting;
using Mesh.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.Interference;

/// <summary>The worker that knows who disturbs whom, checks plans and imports files.</summary>
public static class Program
{
    public static ServiceHost Host { get; } = new(
        "interference",
        DefaultPorts.Interference,
        services => services.AddSolveGate().AddSingleton(provider => new ReachCache(
            CacheSettings.Read(provider.GetRequiredService<IConfiguration>()), provider.GetRequiredService<Limits>())),
        app =>
        {
            // A bad setting must stop the start, not fail the first call.
            app.Services.GetRequiredService<ReachCache>();
            app.MapGrpcService<InterferenceEndpoint>();
            app.MapGrpcService<ImportEndpoint>();
            app.MapGrpcService<MethodEndpoint>();
        });

    private static Task<int> Main(string[] args) => Host.RunAsync(args);
}
