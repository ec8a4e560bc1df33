using Mesh.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Yarp.ReverseProxy.Configuration;

namespace Mesh.Gateway;

/// <summary>The one address that clients know. It passes each call to a worker, and never opens a message.</summary>
public static class Program
{
    public static ServiceHost Host { get; } = new(
        "gateway",
        DefaultPorts.Gateway,
        services => services
            .AddSingleton<IProxyConfigProvider>(provider => Routing.Read(provider.GetRequiredService<IConfiguration>()))
            .AddReverseProxy(),
        app => app.MapReverseProxy(proxy =>
        {
            proxy.Use(WorkerOutage.ExplainAsync);
            proxy.UseLoadBalancing();
        }));

    private static Task<int> Main(string[] args) => Host.RunAsync(args);
}
