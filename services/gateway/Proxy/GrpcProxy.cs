using System.Net;
using Grpc.Core;
using Mesh.Hosting;
using Microsoft.AspNetCore.Http;
using Yarp.ReverseProxy.Forwarder;

namespace Mesh.Gateway;

/// <summary>Passes a gRPC call to a worker without opening its messages.</summary>
internal sealed class GrpcProxy(PoolRouting routing, GatewaySettings settings, IHttpForwarder forwarder) : IDisposable
{
    private readonly HttpMessageInvoker _workers = new(routing.Connections, disposeHandler: false);
    private readonly WithoutKey _transformer = new();

    private readonly ForwarderRequestConfig _request = new()
    {
        ActivityTimeout = settings.ActivityTimeout,
        // Without TLS nothing negotiates HTTP/2, so it must be demanded.
        Version = HttpVersion.Version20,
        VersionPolicy = HttpVersionPolicy.RequestVersionExact,
    };

    public async Task ForwardAsync(string service, HttpContext context)
    {
        try
        {
            var pool = routing.Choose(service, context.Request);
            await pool.CallAsync(replica => TryAsync(pool, replica, context), context.RequestAborted);
        }
        catch (RpcException error)
        {
            GrpcError.Write(context.Response, error);
        }
    }

    public void Dispose() => _workers.Dispose();

    private async Task<bool> TryAsync(Pool pool, Replica replica, HttpContext context)
    {
        var error = await forwarder.SendAsync(context, replica.Address, _workers, _request, _transformer);
        if (error == ForwarderError.None || context.RequestAborted.IsCancellationRequested)
            return true;
        if (error is ForwarderError.Request or ForwarderError.RequestBodyDestination
            or ForwarderError.ResponseBodyDestination)
        {
            replica.Healthy = false;
        }

        if (context.Response.HasStarted)
            return true;
        context.Response.Clear();
        return Replica.NeverReached(context.GetForwarderErrorFeature()?.Exception) ? false : throw pool.Outage();
    }

    /// <summary>A caller's key is for the gateway. Workers, which may be anyone's, never see it.</summary>
    private sealed class WithoutKey : HttpTransformer
    {
        public override async ValueTask TransformRequestAsync(
            HttpContext httpContext, HttpRequestMessage proxyRequest, string destinationPrefix,
            CancellationToken cancellationToken)
        {
            await Default.TransformRequestAsync(httpContext, proxyRequest, destinationPrefix, cancellationToken);
            proxyRequest.Headers.Remove("Authorization");
        }
    }
}
