using Google.Protobuf;
using Google.Rpc;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using HttpRequest = Microsoft.AspNetCore.Http.HttpRequest;
using HttpResponse = Microsoft.AspNetCore.Http.HttpResponse;

namespace Mesh.Hosting;

/// <summary>A gRPC error as HTTP carries it, for code outside gRPC's own.</summary>
public static class GrpcError
{
    public const string StatusHeader = "grpc-status", DetailsHeader = "grpc-status-details-bin";

    private const string ContentType = "application/grpc";

    public static bool Suits(HttpRequest request) =>
        request.ContentType?.StartsWith(ContentType, StringComparison.OrdinalIgnoreCase) == true;

    /// <summary>Refuses a call, with a response of headers alone.</summary>
    public static void Write(HttpResponse response, RpcException error)
    {
        response.Clear();
        response.ContentType = ContentType;
        foreach (var (name, value) in Headers(error))
            response.Headers[name] = value;
    }

    public static IEnumerable<(string Name, string Value)> Headers(RpcException error) =>
    [
        (StatusHeader, $"{(int)error.StatusCode}"),
        ("grpc-message", Uri.EscapeDataString(error.Status.Detail)),
        .. error.Trailers.Select(trailer =>
            (trailer.Key, trailer.IsBinary ? Convert.ToBase64String(trailer.ValueBytes) : trailer.Value)),
    ];

    /// <param name="details">The value of <see cref="DetailsHeader"/>.</param>
    /// <returns>Empty if it holds none.</returns>
    public static string ReasonOf(string details) => DetailsOf(details)?.GetDetail<ErrorInfo>()?.Reason ?? "";

    /// <param name="details">The value of <see cref="DetailsHeader"/>.</param>
    public static Google.Rpc.Status? DetailsOf(string details)
    {
        try
        {
            // gRPC leaves out base64's padding.
            var bytes = Convert.FromBase64String(details.PadRight((details.Length + 3) / 4 * 4, '='));
            var status = Google.Rpc.Status.Parser.ParseFrom(bytes);
            _ = status.GetDetail<ErrorInfo>(); // A detail is parsed only when it is asked for.
            return status;
        }
        catch (Exception error) when (error is FormatException or InvalidProtocolBufferException)
        {
            // A user's own worker may put anything there.
            return null;
        }
    }
}
