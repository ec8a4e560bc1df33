using System.Net;
using Mesh.Hosting;
using Microsoft.Extensions.Configuration;
using Yarp.ReverseProxy.Configuration;
using Yarp.ReverseProxy.LoadBalancing;

namespace Mesh.Gateway;

/// <summary>
/// Which workers answer which service. The setting <c>Services:PlanService</c> names a pool, and the setting
/// <c>Pools:scheduler</c> lists that pool's addresses, with commas between them.
/// </summary>
internal static class Routing
{
    private static readonly Dictionary<string, string?> Defaults = new()
    {
        ["Services:PlanService"] = "scheduler",
        ["Services:IndependentSetService"] = "scheduler",
        ["Services:SlotService"] = "scheduler",
        ["Services:RatesService"] = "solver-dual",
        ["Services:AlohaService"] = "solver-dual",
        ["Services:RoutesService"] = "solver-milp",
        ["Services:MultipathService"] = "solver-dual",
        ["Services:ScheduledSimulationService"] = "scheduler",
        ["Services:RandomAccessSimulationService"] = "solver-dual",
        ["Services:InterferenceService"] = "interference",
        ["Pools:scheduler"] = $"http://127.0.0.1:{DefaultPorts.Scheduler}",
        ["Pools:solver-dual"] = $"http://127.0.0.1:{DefaultPorts.SolverDual}",
        ["Pools:solver-milp"] = $"http://127.0.0.1:{DefaultPorts.SolverMilp}",
        ["Pools:interference"] = $"http://127.0.0.1:{DefaultPorts.Interference}",
    };

    /// <exception cref="FormatException">A setting is wrong.</exception>
    public static InMemoryConfigProvider Read(IConfiguration given)
    {
        var settings = new ConfigurationBuilder().AddInMemoryCollection(Defaults).AddConfiguration(given).Build();
        List<ClusterConfig> pools = [.. settings.GetSection("Pools").GetChildren().Select(Pool)];
        return new([.. settings.GetSection("Services").GetChildren().Select(service => Route(service, pools))], pools);
    }

    private static RouteConfig Route(IConfigurationSection service, List<ClusterConfig> pools) => new()
    {
        RouteId = service.Key,
        Match = new() { Path = $"/mesh.v1.{service.Key}/{{call}}" },
        ClusterId = pools.Select(pool => pool.ClusterId)
            .FirstOrDefault(pool => pool.Equals(service.Value, StringComparison.OrdinalIgnoreCase))
            ?? throw new FormatException($"{service.Path}: there is no setting Pools:{service.Value}."),
    };

    private static ClusterConfig Pool(IConfigurationSection pool) => new()
    {
        ClusterId = pool.Key,
        LoadBalancingPolicy = LoadBalancingPolicies.LeastRequests,
        // Without TLS nothing negotiates HTTP/2, so it must be demanded.
        HttpRequest = new() { Version = HttpVersion.Version20, VersionPolicy = HttpVersionPolicy.RequestVersionExact },
        Destinations = Addresses(pool).ToDictionary(url => url, url => new DestinationConfig { Address = url }),
    };

    private static IEnumerable<string> Addresses(IConfigurationSection pool)
    {
        if (pool.GetChildren().Any())
            throw new FormatException($"{pool.Path}: give the addresses in one value, with commas between them.");
        return (pool.Value ?? "").Split(',', StringSplitOptions.TrimEntries).Distinct().Select(address =>
            Uri.TryCreate(address, UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
                ? address
                : throw new FormatException($"{pool.Path}: \"{address}\" is not an http or https address."));
    }
}
