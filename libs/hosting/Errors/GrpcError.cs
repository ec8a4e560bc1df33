using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace Mesh.Hosting;

/// <summary>The refusal of a gRPC call from outside gRPC's own code: a response of headers alone.</summary>
public static class GrpcError
{
    private const string ContentType = "application/grpc";

    public static bool Suits(HttpRequest request) =>
        request.ContentType?.StartsWith(ContentType, StringComparison.OrdinalIgnoreCase) == true;

    public static void Write(HttpResponse response, RpcException error)
    {
        response.Clear();
        response.ContentType = ContentType;
        response.Headers.GrpcStatus = $"{(int)error.StatusCode}";
        response.Headers.GrpcMessage = Uri.EscapeDataString(error.Status.Detail);
        foreach (var trailer in error.Trailers)
            response.Headers[trailer.Key] = Convert.ToBase64String(trailer.ValueBytes);
    }
}
