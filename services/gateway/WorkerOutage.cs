using Grpc.Core;
using Mesh.Hosting;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>Replaces the proxy's bare 502 by a gRPC error that says which pool is down.</summary>
internal static class WorkerOutage
{
    public static async Task ExplainAsync(HttpContext context, RequestDelegate next)
    {
        await next(context);
        var response = context.Response;
        if (context.GetForwarderErrorFeature() is null || response.HasStarted)
            return;

        var pool = context.GetReverseProxyFeature().Route.Config.ClusterId;
        var error = RpcErrors.Create(
            StatusCode.Unavailable, "WORKER_UNAVAILABLE",
            $"The {pool} service does not answer. Start it, or correct the gateway's Pools:{pool} setting.");
        response.StatusCode = StatusCodes.Status200OK;
        response.ContentType = "application/grpc";
        response.Headers.GrpcStatus = $"{(int)error.StatusCode}";
        response.Headers.GrpcMessage = Uri.EscapeDataString(error.Status.Detail);
        foreach (var trailer in error.Trailers)
            response.Headers[trailer.Key] = Convert.ToBase64String(trailer.ValueBytes);
    }
}
