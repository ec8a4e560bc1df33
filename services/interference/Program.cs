using Mesh.Hosting;
using Mesh.Hosting.Mirroring;
using Mesh.Model;
using Mesh.V1;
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
            app.MapService<InterferenceEndpoint>(InterferenceService.BindService);
            app.MapService<MirrorEndpoint>(MirrorService.BindService);
            app.MapService<ImportEndpoint>(ImportService.BindService);
            app.MapService<MethodEndpoint>(MethodService.BindService);
        });

    private static Task<int> Main(string[] args) => Host.RunAsync(args);
}
