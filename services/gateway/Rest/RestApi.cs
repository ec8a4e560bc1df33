using Grpc.Core;
using Mesh.Hosting;
using Mesh.V1;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>
/// Makes <c>POST /v1/NAME</c> into a gRPC call to a worker. The body is read as the command line reads a file:
/// ASP.NET Core's transcoder would pass over a misspelt field in silence.
/// </summary>
internal sealed class RestApi(RestBodies bodies)
{
    public const string Json = "application/json; charset=utf-8", JsonLines = "application/x-ndjson";

    public static Task RefuseUnknownAsync(HttpContext context) => RestError.GuardAsync(context, () =>
        throw RpcErrors.Create(
            StatusCode.NotFound, "UNKNOWN_CALL",
            $"There is no such call. Under /v1/ are {string.Join(", ", RestCall.All.Keys)}."));

    /// <summary>A step of the proxy's pipeline. It lets a gRPC call pass.</summary>
    public Task TranslateAsync(HttpContext context, RequestDelegate next) =>
        context.GetRouteModel().Config.Metadata?[nameof(RestCall)] is { } name
            ? RestError.GuardAsync(context, () => TranslateAsync(RestCall.All[name], context, next))
            : next(context);

    private async Task TranslateAsync(RestCall call, HttpContext context, RequestDelegate next)
    {
        var (request, response) = (context.Request, context.Response);
        if (!HttpMethods.IsPost(request.Method))
        {
            response.Headers.Allow = HttpMethods.Post;
            var error = RpcErrors.Create(StatusCode.Unimplemented, "UNKNOWN_CALL", "Use POST, with a JSON body.");
            await RestError.WriteAsync(response, error, StatusCodes.Status405MethodNotAllowed);
            return;
        }

        var inLines = request.GetTypedHeaders().Accept.Any(
            type => type.Quality != 0 && type.MediaType.Equals(JsonLines, StringComparison.OrdinalIgnoreCase));
        context.Features.Set(new RestExchange(context, call, await bodies.ReadAsync(context, Encode), inLines));
        await next(context);

        // Only the compact form is held while the worker computes.
        byte[] Encode(ReadOnlyMemory<byte> body)
        {
            var message = call.Read(body, request, bodies.Limits);
            if (message is SolveRequest solve)
                solve.PlanInParts &= inLines;
            return RestExchange.Frame(message);
        }
    }
}
