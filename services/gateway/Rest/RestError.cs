using Google.Protobuf;
using Google.Protobuf.Reflection;
using Google.Rpc;
using Grpc.Core;
using Mesh.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using static Microsoft.AspNetCore.Http.StatusCodes;
using HttpResponse = Microsoft.AspNetCore.Http.HttpResponse;
using Status = Google.Rpc.Status;

namespace Mesh.Gateway;

/// <summary>A gRPC error over REST: its <c>google.rpc.Status</c> as JSON, under the HTTP code that fits.</summary>
internal static class RestError
{
    private static readonly TypeRegistry Details = TypeRegistry.FromFiles(ErrorDetailsReflection.Descriptor);
    private static readonly JsonFormatter Formatter = new(JsonFormatter.Settings.Default.WithTypeRegistry(Details));

    /// <summary>Answers a call, or says why not.</summary>
    public static async Task GuardAsync(HttpContext context, Func<Task> answer)
    {
        context.Response.OnStarting(() =>
        {
            context.Response.Headers.XContentTypeOptions = "nosniff";
            return Task.CompletedTask;
        });
        try
        {
            await answer();
        }
        catch (Exception error) when (!context.RequestAborted.IsCancellationRequested
            && error is not BadHttpRequestException)
        {
            var logger = context.RequestServices.GetRequiredService<ILogger<RestApi>>();
            await WriteAsync(context.Response, RpcErrors.From(error, context.Request.Path, logger));
        }
    }

    /// <param name="httpCode">For a fault of HTTP's own, which no gRPC status names.</param>
    public static Task WriteAsync(HttpResponse response, RpcException error, int? httpCode = null)
    {
        var status = error.GetRpcStatus() ?? new() { Code = (int)error.StatusCode, Message = error.Status.Detail };
        // A user's worker may send details of a type that only it can put into JSON.
        foreach (var foreign in status.Details.Where(any => Details.Find(any.TypeUrl.Split('/')[^1]) is null).ToList())
            status.Details.Remove(foreign);
        var json = Formatter.Format(status);
        if (response.HasStarted)
            return response.WriteAsync($"{{\"error\": {json}}}\n");

        response.StatusCode = httpCode ?? HttpCode(status);
        response.ContentType = RestApi.Json;
        if (status.GetDetail<RetryInfo>()?.RetryDelay is { } delay)
            response.Headers.RetryAfter = $"{Math.Ceiling(delay.ToTimeSpan().TotalSeconds)}";
        return response.WriteAsync(json + "\n");
    }

    private static int HttpCode(Status status) => (StatusCode)status.Code switch
    {
        StatusCode.InvalidArgument or StatusCode.FailedPrecondition or StatusCode.OutOfRange => Status400BadRequest,
        StatusCode.Unauthenticated => Status401Unauthorized,
        StatusCode.PermissionDenied => Status403Forbidden,
        StatusCode.NotFound => Status404NotFound,
        StatusCode.AlreadyExists or StatusCode.Aborted => Status409Conflict,
        StatusCode.ResourceExhausted
            when status.GetDetail<ErrorInfo>() is null or { Reason: "LIMIT_EXCEEDED" or "OUT_OF_MEMORY" }
            && status.GetDetail<RetryInfo>() is null => Status413PayloadTooLarge,
        StatusCode.ResourceExhausted => Status429TooManyRequests,
        StatusCode.Cancelled => Status499ClientClosedRequest,
        StatusCode.Unimplemented => Status501NotImplemented,
        StatusCode.Unavailable => Status503ServiceUnavailable,
        StatusCode.DeadlineExceeded => Status504GatewayTimeout,
        _ => Status500InternalServerError,
    };
}
