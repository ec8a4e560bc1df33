using Grpc.Core;
using Mesh.Hosting;
using Microsoft.AspNetCore.Http;
using Yarp.ReverseProxy;
using Yarp.ReverseProxy.Model;

namespace Mesh.Gateway;

/// <summary>The pools as they stand. A pool is a cluster of YARP's: workers that can stand in for each other.</summary>
internal sealed class Pools(IProxyStateLookup proxy, GatewaySettings settings)
{
    private const string WorkerHeader = "mesh-worker", ServiceHeader = "mesh-service";

    public IEnumerable<ClusterState> All => proxy.GetClusters().OrderBy(pool => pool.ClusterId, StringComparer.Ordinal);

    public static RpcException Outage(string pool) => RpcErrors.Create(
        StatusCode.Unavailable, "WORKER_UNAVAILABLE",
        $"The {pool} service does not answer. Start it, or correct the gateway's Pools:{pool} setting.");

    public static bool MayBeHealthy(DestinationState replica) => replica.Health.Active != DestinationHealth.Unhealthy;

    public ClusterState? Find(string name) => proxy.TryGetCluster(name, out var pool) ? pool : null;

    /// <summary>The pool that the caller asks for, if any.</summary>
    /// <exception cref="RpcException">The caller asks for a pool that there is not.</exception>
    public ClusterState? Named(HttpRequest request) =>
        request.Headers[WorkerHeader].ToString() is not { Length: > 0 } name ? null
        : Find(name) ?? throw RpcErrors.Create(
            StatusCode.InvalidArgument, "UNKNOWN_WORKER",
            $"There is no worker \"{name}\". The workers are {string.Join(", ", All.Select(pool => pool.ClusterId))}.");

    /// <summary>The pool that answers the service that the caller asks about, if any.</summary>
    /// <exception cref="RpcException">The caller asks about a service that there is not.</exception>
    public ClusterState? OfNamedService(HttpRequest request) =>
        request.Headers[ServiceHeader].ToString() is not { Length: > 0 } service ? null
        : Of(service) ?? throw RpcErrors.Create(
            StatusCode.InvalidArgument, "UNKNOWN_WORKER", $"No worker answers a service \"{service}\".");

    /// <summary>Whether a replica of the service's pool has passed its last check, if there are checks.</summary>
    public bool Serves(string service) =>
        Of(service) is { } pool && pool.DestinationsState.AllDestinations.Any(replica =>
            replica.Health.Active == DestinationHealth.Healthy || settings.HealthCheckInterval == TimeSpan.Zero);

    private ClusterState? Of(string service) =>
        settings.Pools.Current.Services.GetValueOrDefault(service) is { } name ? Find(name) : null;
}
