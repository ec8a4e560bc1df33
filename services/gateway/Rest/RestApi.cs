using System.Runtime.CompilerServices;
using Google.Protobuf;
using Grpc.Core;
using Mesh.Formats;
using Mesh.Hosting;
using Mesh.Model;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>
/// Answers <c>POST /v1/NAME</c> by a gRPC call to a worker. The body is read as the command line reads a file:
/// ASP.NET Core's transcoder would pass over a misspelt field in silence.
/// </summary>
internal sealed class RestApi(PoolRouting routing, GatewaySettings settings, Limits limits)
{
    public const string Json = "application/json; charset=utf-8";
    private const string JsonLines = "application/x-ndjson";

    public async Task AnswerAsync(HttpContext context)
    {
        var (request, response) = (context.Request, context.Response);
        response.Headers.XContentTypeOptions = "nosniff";
        try
        {
            if (!RestCall.All.TryGetValue($"{request.RouteValues["call"]}", out var call))
            {
                throw RpcErrors.Create(
                    StatusCode.NotFound, "UNKNOWN_CALL",
                    $"There is no such call. Under /v1/ are {string.Join(", ", RestCall.All.Keys)}.");
            }

            if (!HttpMethods.IsPost(request.Method))
            {
                response.Headers.Allow = HttpMethods.Post;
                var error = RpcErrors.Create(StatusCode.Unimplemented, "UNKNOWN_CALL", "Use POST, with a JSON body.");
                await RestError.WriteAsync(response, error, StatusCodes.Status405MethodNotAllowed);
                return;
            }

            var pool = routing.Choose(call.Descriptor.Service.Name, request);
            var message = call.Read(await ReadBodyAsync(request, context.RequestAborted), request);
            await pool.CallAsync(replica => TryAsync(pool, replica, call, message, context), context.RequestAborted);
        }
        catch (InvalidInputException invalid)
        {
            await RestError.WriteAsync(response, RpcErrors.Invalid(invalid));
        }
        catch (RpcException error)
        {
            await RestError.WriteAsync(response, error);
        }
    }

    public async Task<ReadOnlyMemory<byte>> ReadBodyAsync(HttpRequest request, CancellationToken cancelled)
    {
        RefusePast(request.ContentLength ?? 0);
        using var body = new MemoryStream();
        var chunk = new byte[64 * 1024];
        while (await request.Body.ReadAsync(chunk, cancelled) is > 0 and var length)
        {
            RefusePast(body.Length + length);
            body.Write(chunk, 0, length);
        }

        return body.GetBuffer().AsMemory(0, (int)body.Length);

        void RefusePast(long bytes)
        {
            if (bytes > limits.MaxMessageBytes)
            {
                throw RpcErrors.Create(
                    StatusCode.ResourceExhausted, "LIMIT_EXCEEDED",
                    $"The body is past the limit of {limits.MaxMessageBytes:N0} bytes (Limits:MaxMessageBytes).");
            }
        }
    }

    private async Task<bool> TryAsync(Pool pool, Replica replica, RestCall call, IMessage message, HttpContext context)
    {
        var response = context.Response;
        var responses = CallAsync(replica, call, message, context.RequestAborted);
        try
        {
            if (context.Request.GetTypedHeaders().Accept.Any(type => type.Quality != 0
                && type.MediaType.Equals(JsonLines, StringComparison.OrdinalIgnoreCase)))
            {
                response.ContentType = JsonLines;
                await foreach (var next in responses)
                    await response.WriteAsync(MessageJson.FormatLine(next, withDefaults: true) + "\n");
                return true;
            }

            var answer = await call.AnswerAsync(responses)
                ?? throw RpcErrors.Create(StatusCode.Internal, "INTERNAL", $"The {pool.Name} service sent no answer.");
            response.ContentType = Json;
            await response.WriteAsync(MessageJson.Format(answer, withDefaults: true) + "\n");
            return true;
        }
        catch (RpcException) when (context.RequestAborted.IsCancellationRequested)
        {
            return true;
        }
        catch (RpcException error) when (error.Status.DebugException is { } cause)
        {
            // The connection failed or fell silent. What a worker itself says has no local cause, and passes through.
            replica.Healthy = false;
            return Replica.NeverReached(cause) ? false : throw pool.Outage();
        }
    }

    private async IAsyncEnumerable<IMessage> CallAsync(
        Replica replica, RestCall call, IMessage message, [EnumeratorCancellation] CancellationToken cancelled)
    {
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(cancelled);
        silence.CancelAfter(settings.ActivityTimeout);
        using var stream = replica.Channel.CreateCallInvoker().AsyncServerStreamingCall(
            call.Method, null, new(cancellationToken: silence.Token), message);
        while (await stream.ResponseStream.MoveNext(CancellationToken.None))
        {
            silence.CancelAfter(settings.ActivityTimeout);
            yield return stream.ResponseStream.Current;
        }
    }
}
