using Grpc.Core;
using Mesh.Hosting;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>Refuses a call without a key, unless it asks for health or its endpoint allows anonymous calls.</summary>
internal sealed class SignIn(Reloadable<ApiKeys> keys)
{
    public Task CheckAsync(HttpContext context, RequestDelegate next)
    {
        if (IsOpen(context) || keys.Current.Admit(context.Request.Headers.Authorization.ToString()))
            return next(context);

        context.Response.Headers.WWWAuthenticate = "Bearer";
        var error = RpcErrors.Create(
            StatusCode.Unauthenticated, "API_KEY_INVALID",
            "The API key is missing or wrong. Send the header \"authorization: Bearer KEY\".");
        if (!GrpcError.Suits(context.Request))
            return RestError.WriteAsync(context.Response, error);
        GrpcError.Write(context.Response, error);
        return Task.CompletedTask;
    }

    private static bool IsOpen(HttpContext context) =>
        context.Request.Path.StartsWithSegments("/grpc.health.v1.Health", StringComparison.Ordinal)
        || context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is not null;
}
