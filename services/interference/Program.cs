using Mesh.Hosting;
using Microsoft.AspNetCore.Builder;

namespace Mesh.Interference;

/// <summary>The worker that knows who disturbs whom, and checks plans.</summary>
public static class Program
{
    public static ServiceHost Host { get; } = new(
        "interference",
        DefaultPorts.Interference,
        _ => { },
        app =>
        {
            app.MapGrpcService<InterferenceEndpoint>();
            app.MapGrpcService<MethodEndpoint>();
        });

    private static Task<int> Main(string[] args) => Host.RunAsync(args);
}
