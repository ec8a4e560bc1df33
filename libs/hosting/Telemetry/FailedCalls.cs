using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Globalization;
using Google.Rpc;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using StatusCode = Grpc.Core.StatusCode;

namespace Mesh.Hosting;

/// <summary>
/// Counts the gRPC calls that end in an error, and marks their spans; to HTTP they are all successes. It reads the
/// response as it leaves, and so sees a worker's errors, the gateway's own and those passed through it alike.
/// </summary>
internal sealed class FailedCalls(IMeterFactory meters) : IStartupFilter
{
    private readonly Counter<long> _failures = meters.Create(Telemetry.Source)
        .CreateCounter<long>("mesh.call.failures", "{call}", "gRPC calls that ended in an error.");

    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app => next(app.Use(WatchAsync));

    private async Task WatchAsync(HttpContext call, RequestDelegate next)
    {
        await next(call);

        // A call that fails before its first message has its status among the headers.
        var ending = call.Response.Headers.GrpcStatus.Count > 0
            ? call.Response.Headers
            : call.Features.Get<IHttpResponseTrailersFeature>()?.Trailers;
        if (ending is null || !int.TryParse(ending.GrpcStatus, CultureInfo.InvariantCulture, out var code)
            || (StatusCode)code is StatusCode.OK or StatusCode.Cancelled)
        {
            return;
        }

        var (status, reason) = ($"{(Code)code}", GrpcError.ReasonOf($"{ending[GrpcError.DetailsHeader]}"));
        _failures.Add(1, new("status", status), new("reason", reason));
        Activity.Current?.SetStatus(ActivityStatusCode.Error, status).SetTag("mesh.reason", reason);
    }
}
