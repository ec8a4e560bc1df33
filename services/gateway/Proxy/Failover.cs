using System.Collections.Concurrent;
using Grpc.Core;
using Mesh.Hosting;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Yarp.ReverseProxy.Health;
using Yarp.ReverseProxy.Model;

namespace Mesh.Gateway;

/// <summary>
/// Offers a call to one replica after another, which YARP does not. It is repeated only where no worker began it, so a
/// call that brings a worker down brings down no second.
/// </summary>
internal sealed class Failover(Pools pools, IDestinationHealthUpdater health, Shutdown shutdown)
{
    private readonly ConcurrentDictionary<string, uint> _turns = [];

    public async Task ForwardAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await OfferAsync(context, next);
        }
        catch (RpcException error) when (context.Features.Get<RestExchange>() is null)
        {
            GrpcError.Write(context.Response, error);
        }
    }

    private async Task OfferAsync(HttpContext context, RequestDelegate next)
    {
        if (pools.Named(context.Request) is { } named)
            context.ReassignProxyRequest(named);
        var proxy = context.GetReverseProxyFeature();
        var name = proxy.Cluster.Config.ClusterId;
        await using var body = new CallerBody(context.Request.Body);
        await using var stopping = shutdown.Begun.Register(EndSession(context, body));
        context.Request.Body = body;

        // There is no such limit. YARP would try to lift it for each attempt, and warn that it is too late.
        context.Features.Set<IHttpMaxRequestBodySizeFeature>(null);

        var untried = InTurn(name, proxy.AllDestinations);
        RpcException? failure = null;
        while (untried.Count > 0 && body.TryRewind())
        {
            // The unhealthy come last: they may have recovered.
            proxy.AvailableDestinations = untried.FindAll(Pools.MayBeHealthy) is [_, ..] healthy ? healthy : untried;
            using var attempt = new Attempt(name, body, () => Blame(proxy), context.RequestAborted, shutdown.Overdue);
            context.Features.Set(attempt);
            await next(context);
            if (attempt.Failure is null)
                return;
            if (!attempt.MayRepeat)
                throw attempt.Failure;
            failure = attempt.Failure;
            untried.Remove(proxy.ProxiedDestination!);
            context.Response.Clear();
        }

        throw failure ?? Pools.Outage(name);
    }

    /// <summary>
    /// A session has no end of its own. Its worker is told that no more will come, and so answers what it has. The
    /// caller is told to leave this connection, which would only lead here again.
    /// </summary>
    private static Action EndSession(HttpContext context, CallerBody body)
    {
        var (path, connection) =
            (context.Request.Path, context.Features.Get<IConnectionLifetimeNotificationFeature>());
        return () =>
        {
            if (!Contract.IsSession(path))
                return;
            connection?.RequestClose();
            body.Cut();
        };
    }

    /// <summary>Of equally busy replicas YARP takes the first, so each is first in turn.</summary>
    private List<DestinationState> InTurn(string pool, IReadOnlyList<DestinationState> replicas)
    {
        var first = (int)(_turns.AddOrUpdate(pool, 0, (_, turn) => turn + 1) % Math.Max(1, replicas.Count));
        return [.. replicas.Skip(first), .. replicas.Take(first)];
    }

    /// <summary>The replica is unhealthy until its next check passes.</summary>
    private void Blame(IReverseProxyFeature proxy)
    {
        if (proxy.Cluster.Config.HealthCheck?.Active?.Enabled == true
            && pools.Find(proxy.Cluster.Config.ClusterId) is { } pool)
        {
            health.SetActive(pool, [new(proxy.ProxiedDestination!, DestinationHealth.Unhealthy)]);
        }
    }
}
