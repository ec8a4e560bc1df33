using Grpc.Core;
using Grpc.Health.V1;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Mesh.Gateway;

/// <summary>Keeps pools up to date: looks up their names, and asks each replica for its health.</summary>
internal sealed partial class PoolWatch(PoolRouting routing, ILogger<PoolWatch> logger) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan CheckTimeout = TimeSpan.FromSeconds(3);

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(routing.Pools.Where(pool => pool.HasChoice).Select(pool => WatchAsync(pool, stoppingToken)));

    private async Task WatchAsync(Pool pool, CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(Interval);
        (int Healthy, int All)? logged = null;
        do
        {
            await pool.LookUpAsync(stopping);
            var replicas = pool.Replicas;
            var healthy = await Task.WhenAll(
                replicas.Select(async replica => replica.Healthy = await IsHealthyAsync(replica, stopping)));
            stopping.ThrowIfCancellationRequested();
            (int Healthy, int All) count = (healthy.Count(passed => passed), replicas.Count);
            if (count != logged)
                LogHealth(pool.Name, count.Healthy, count.All);
            logged = count;
        }
        while (await timer.WaitForNextTickAsync(stopping));
    }

    private static async Task<bool> IsHealthyAsync(Replica replica, CancellationToken stopping)
    {
        try
        {
            var answer = await new Health.HealthClient(replica.Channel).CheckAsync(
                new(), deadline: DateTime.UtcNow + CheckTimeout, cancellationToken: stopping);
            return answer.Status == HealthCheckResponse.Types.ServingStatus.Serving;
        }
        catch (RpcException error)
        {
            // A user's worker need not serve health checks: it answered.
            return error.StatusCode == StatusCode.Unimplemented;
        }
    }

    [LoggerMessage(100, LogLevel.Information, "Pool {Pool} has {Healthy} of {Replicas} replicas healthy")]
    private partial void LogHealth(string pool, int healthy, int replicas);
}
