using System.Diagnostics;
using Grpc.Core;
using Mesh.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Yarp.ReverseProxy.Forwarder;

namespace Mesh.Gateway;

/// <summary>
/// Which workers answer which service. The setting <c>Services:PlanService</c> names a pool, and the setting
/// <c>Pools:scheduler</c> lists that pool's addresses, with commas between them.
/// </summary>
internal sealed class PoolRouting : IDisposable
{
    private const string WorkerHeader = "mesh-worker";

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

    private readonly Dictionary<string, Pool> _pools = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, Pool> _services = new(StringComparer.OrdinalIgnoreCase);

    /// <exception cref="FormatException">A setting is wrong.</exception>
    public PoolRouting(IConfiguration given)
    {
        var settings = new ConfigurationBuilder().AddInMemoryCollection(Defaults).AddConfiguration(given).Build();
        foreach (var pool in settings.GetSection("Pools").GetChildren())
            _pools[pool.Key] = new(pool.Key, PoolMember.Read(pool), Connections);
        foreach (var service in settings.GetSection("Services").GetChildren())
        {
            _services[service.Key] = _pools.GetValueOrDefault(service.Value ?? "")
                ?? throw new FormatException($"{service.Path}: there is no setting Pools:{service.Value}.");
        }
    }

    /// <summary>Shared by all calls to all workers.</summary>
    public SocketsHttpHandler Connections { get; } = new()
    {
        UseProxy = false,
        UseCookies = false,
        AllowAutoRedirect = false,
        EnableMultipleHttp2Connections = true,
        ConnectTimeout = TimeSpan.FromSeconds(5),
        // A machine that vanishes closes no connection.
        KeepAlivePingDelay = TimeSpan.FromSeconds(30),
        KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests,
        ActivityHeadersPropagator = new ReverseProxyPropagator(DistributedContextPropagator.Current),
    };

    public IEnumerable<Pool> Pools => _pools.Values;

    /// <summary>Their names within the package <c>mesh.v1</c>.</summary>
    public IEnumerable<string> Services => _services.Keys;

    /// <summary>The pool that the caller asks for, or else the service's own.</summary>
    /// <exception cref="RpcException">The caller asks for a pool that there is not.</exception>
    public Pool Choose(string service, HttpRequest request) => Named(request) ?? _services[service];

    /// <summary>The pool that the caller asks for, if any.</summary>
    /// <exception cref="RpcException">The caller asks for a pool that there is not.</exception>
    public Pool? Named(HttpRequest request) =>
        request.Headers[WorkerHeader].ToString() is not { Length: > 0 } name ? null
        : _pools.GetValueOrDefault(name) ?? throw RpcErrors.Create(
            StatusCode.InvalidArgument, "UNKNOWN_WORKER",
            $"There is no worker \"{name}\". The workers are {string.Join(", ", _pools.Keys)}.");

    public void Dispose() => Connections.Dispose();
}
