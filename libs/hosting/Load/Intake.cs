using System.Buffers;
using System.Buffers.Binary;
using Grpc.AspNetCore.Server;
using Mesh.Model;
using Microsoft.AspNetCore.Http;

namespace Mesh.Hosting;

/// <summary>
/// Bounds the requests that a worker holds. gRPC reads a whole message before the <see cref="SolveGate"/> hears of the
/// call, so a burst of large ones must be refused earlier: by the length in the prefix of each call's first message.
/// Mirrors are not counted here: they last as long as a <c>Track</c> call, and have a room of their own.
/// </summary>
internal sealed class Intake(RequestRoom room, Limits limits, SolveGate gate)
{
    private const int PrefixBytes = 5;
    private const int AssumedCompression = 10;

    public async Task AdmitAsync(HttpContext context, RequestDelegate next)
    {
        var method = context.GetEndpoint()?.Metadata.GetMetadata<GrpcMethodMetadata>()?.Method;
        if (method?.ServiceName.StartsWith("mesh.v1.", StringComparison.Ordinal) != true)
        {
            await next(context);
            return;
        }

        using var share = new RequestRoom.Share(room);
        if (share.TryGrowTo(await AnnouncedBytesAsync(context)))
            await next(context);
        else
            GrpcError.Write(context.Response, gate.Refusal(RequestRoom.Full));
    }

    /// <summary>Leaves the prefix unread. 0 for a message that gRPC will refuse without reading it.</summary>
    private async Task<long> AnnouncedBytesAsync(HttpContext context)
    {
        var body = context.Request.BodyReader;
        var start = (await body.ReadAtLeastAsync(PrefixBytes, context.RequestAborted)).Buffer;
        var prefix = start.Length < PrefixBytes ? new byte[PrefixBytes] : start.Slice(0, PrefixBytes).ToArray();
        body.AdvanceTo(start.Start);
        long length = BinaryPrimitives.ReadUInt32BigEndian(prefix.AsSpan(1));
        return length > limits.MaxMessageBytes ? 0
            : prefix[0] == 0 ? length
            : Math.Min(AssumedCompression * length, limits.MaxMessageBytes);
    }
}
