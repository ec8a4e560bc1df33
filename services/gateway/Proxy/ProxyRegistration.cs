using Grpc.AspNetCore.HealthChecks;
using Mesh.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Yarp.ReverseProxy.Configuration;
using Yarp.ReverseProxy.Forwarder;
using Yarp.ReverseProxy.ServiceDiscovery;

namespace Mesh.Gateway;

/// <summary>Sets YARP up to route, balance, probe and look up, and adds what it lacks for gRPC.</summary>
internal static class ProxyRegistration
{
    public static IServiceCollection AddProxy(this IServiceCollection services)
    {
        services.AddReverseProxy().AddDnsDestinationResolver(dns => dns.RefreshPeriod = null);
        services.AddSingleton<IProxyConfigProvider>(provider => Follow(provider.GetRequiredService<GatewaySettings>()))
            .AddSingleton<IForwarderHttpClientFactory, WorkerConnections>()
            .AddSingleton<Pools>().AddSingleton<Failover>();
        services.Wrap<IDestinationResolver>(dns => new NamedReplicas(dns));
        services.Wrap<IHttpForwarder>(forwarder => new AttemptForwarder(forwarder));
        services.AddHealthByService();
        return services;
    }

    public static void MapProxy(this WebApplication app) => app.MapReverseProxy(proxy =>
    {
        proxy.Use(app.Services.GetRequiredService<RestApi>().TranslateAsync);
        proxy.Use(app.Services.GetRequiredService<Failover>().ForwardAsync);
        proxy.UseLoadBalancing();
    });

    private static InMemoryConfigProvider Follow(GatewaySettings settings)
    {
        var config = new InMemoryConfigProvider(settings.Pools.Current.Routes, settings.Pools.Current.Clusters);
        settings.Pools.Reloaded += pools => config.Update(pools.Routes, pools.Clusters);
        return config;
    }

    /// <summary>YARP's own implementations are internal, so one can be had only from its registration.</summary>
    private static void Wrap<TService>(this IServiceCollection services, Func<TService, TService> wrap)
        where TService : class
    {
        var own = services.Last(service => service.ServiceType == typeof(TService)).ImplementationType!;
        services.AddSingleton(provider => wrap((TService)ActivatorUtilities.CreateInstance(provider, own)));
    }

    private static void AddHealthByService(this IServiceCollection services)
    {
        services.AddOptions<HealthCheckServiceOptions>().Configure<GatewaySettings>((health, settings) =>
        {
            foreach (var service in settings.Pools.Current.Services.Keys)
            {
                health.Registrations.Add(new(
                    service, provider => new PoolHealth(provider.GetRequiredService<Pools>()), null,
                    [ServiceHost.PeerTag]));
            }
        });
        services.AddOptions<GrpcHealthChecksOptions>().Configure<GatewaySettings>((health, settings) =>
        {
            foreach (var service in settings.Pools.Current.Services.Keys)
            {
                health.Services.Map(
                    $"mesh.v1.{service}", check => check.Name == service || !check.Tags.Contains(ServiceHost.PeerTag));
            }
        });
        services.Configure<HealthCheckPublisherOptions>(watch => watch.Delay = watch.Period = TimeSpan.FromSeconds(1));
    }

    private sealed class PoolHealth(Pools pools) : IHealthCheck
    {
        public Task<HealthCheckResult> CheckHealthAsync(
            HealthCheckContext context, CancellationToken cancellationToken = default) => Task.FromResult(
            pools.Serves(context.Registration.Name) ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy());
    }
}
