using System.Net;
using System.Text;
using System.Text.Json;
using Mesh.Hosting;
using Microsoft.Extensions.Configuration;
using Yarp.ReverseProxy.Configuration;
using Yarp.ReverseProxy.Health;
using Yarp.ReverseProxy.LoadBalancing;
using Yarp.ReverseProxy.Transforms;

namespace Mesh.Gateway;

/// <summary>
/// Which workers answer which service, as YARP's routes and clusters. The setting <c>Services:PlanService</c> names a
/// pool, and the setting <c>Pools:scheduler</c> lists that pool's addresses, with commas between them.
/// </summary>
internal sealed class PoolSettings
{
    public const string File = "PoolsFile";

    private static readonly TimeSpan ProbeTimeout = TimeSpan.FromSeconds(3);

    private static readonly Dictionary<string, string?> Defaults = new()
    {
        ["Services:PlanService"] = "scheduler",
        ["Services:IndependentSetService"] = "scheduler",
        ["Services:SlotService"] = "scheduler",
        ["Services:RatesService"] = "solver-dual",
        ["Services:WifiService"] = "solver-dual",
        ["Services:AlohaService"] = "solver-dual",
        ["Services:RoutesService"] = "solver-milp",
        ["Services:MultipathService"] = "solver-dual",
        ["Services:ScheduledSimulationService"] = "scheduler",
        ["Services:RandomAccessSimulationService"] = "solver-dual",
        ["Services:WifiSimulationService"] = "solver-dual",
        ["Services:InterferenceService"] = "interference",
        ["Services:ImportService"] = "interference",
        ["Pools:scheduler"] = $"http://127.0.0.1:{DefaultPorts.Scheduler}",
        ["Pools:solver-dual"] = $"http://127.0.0.1:{DefaultPorts.SolverDual}",
        ["Pools:solver-milp"] = $"http://127.0.0.1:{DefaultPorts.SolverMilp}",
        ["Pools:interference"] = $"http://127.0.0.1:{DefaultPorts.Interference}",
    };

    /// <exception cref="FormatException">A setting is wrong.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public PoolSettings(IConfiguration given, GatewaySettings gateway)
    {
        var settings = new ConfigurationBuilder().AddInMemoryCollection(Defaults).AddConfiguration(given)
            .AddConfiguration(ReadFile(given)).Build();
        Clusters = [.. settings.GetSection("Pools").GetChildren().Select(pool => Cluster(pool, gateway))];
        Services = settings.GetSection("Services").GetChildren()
            .ToDictionary(service => service.Key, PoolOf, StringComparer.OrdinalIgnoreCase);
        Routes =
        [
            .. Services.Select(service => Route($"/mesh.v1.{service.Key}/{{call}}", service.Value)),
            .. RestCall.All.Select(RestRoute),
        ];

        string PoolOf(IConfigurationSection service) =>
            service.Key.Length == 0 || !service.Key.All(char.IsAsciiLetterOrDigit)
            ? throw new FormatException($"{service.Path}: is no service.")
            : Clusters.Select(cluster => cluster.ClusterId)
                .FirstOrDefault(pool => pool.Equals(service.Value, StringComparison.OrdinalIgnoreCase))
                ?? throw new FormatException($"{service.Path}: there is no setting Pools:{service.Value}.");

        RouteConfig RestRoute(KeyValuePair<string, RestCall> call) =>
            Route($"/v1/{call.Key}", Services[call.Value.Service]) with
            {
                Metadata = new Dictionary<string, string> { [nameof(RestCall)] = call.Key },
            };
    }

    /// <summary>The pool of each, by its name within the package <c>mesh.v1</c>.</summary>
    public IReadOnlyDictionary<string, string> Services { get; }

    public IReadOnlyList<ClusterConfig> Clusters { get; }

    public IReadOnlyList<RouteConfig> Routes { get; }

    /// <summary>A caller's key is for the gateway. Workers, which may be anyone's, never see it.</summary>
    private static RouteConfig Route(string path, string pool) =>
        new RouteConfig { RouteId = path, ClusterId = pool, Match = new() { Path = path } }
            .WithTransformRequestHeaderRemove("Authorization");

    private static ClusterConfig Cluster(IConfigurationSection pool, GatewaySettings gateway) => new()
    {
        ClusterId = pool.Key.Trim().Length > 0 ? pool.Key : throw new FormatException("Pools: a pool needs a name."),
        Destinations = PeerAddress.Read(pool).Select(NamedReplicas.Destination)
            .DistinctBy(replica => replica.Address).ToDictionary(replica => replica.Address),
        LoadBalancingPolicy = LoadBalancingPolicies.LeastRequests,
        HttpRequest = new()
        {
            ActivityTimeout = gateway.ActivityTimeout,
            // Without TLS nothing negotiates HTTP/2, so it must be demanded.
            Version = HttpVersion.Version20,
            VersionPolicy = HttpVersionPolicy.RequestVersionExact,
        },
        HealthCheck = new()
        {
            Active = new()
            {
                Enabled = gateway.HealthCheckInterval > TimeSpan.Zero,
                Interval = gateway.HealthCheckInterval,
                Timeout = ProbeTimeout,
                Policy = HealthCheckConstants.ActivePolicy.ConsecutiveFailures,
                Path = WorkerConnections.ProbePath,
            },
        },
        Metadata = new Dictionary<string, string>
        {
            [ConsecutiveFailuresHealthPolicyOptions.ThresholdMetadataName] = "1",
        },
    };

    private static IConfiguration ReadFile(IConfiguration given)
    {
        if (SettingFile.Read(given, File) is not { } text)
            return new ConfigurationBuilder().Build();
        try
        {
            var file = new ConfigurationBuilder().AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes(text))).Build();
            return file.GetChildren().FirstOrDefault(
                part => part.Key.ToUpperInvariant() is not ("POOLS" or "SERVICES") || part.Value is not null)
                is { } stray
                ? throw new FormatException($"it may hold the objects Pools and Services, not this {stray.Key}.")
                : file;
        }
        catch (Exception error) when (error is JsonException or FormatException)
        {
            throw new FormatException($"{File}: {error.Message}", error);
        }
    }
}
