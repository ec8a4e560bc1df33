using System.Buffers;
using System.Buffers.Binary;
using Grpc.AspNetCore.Server;
using Mesh.Model;
using Microsoft.AspNetCore.Http;

namespace Mesh.Hosting;

/// <summary>
/// Bounds the requests that a worker holds. gRPC reads a whole message before the <see cref="SolveGate"/> hears of the
/// call, so a burst of large ones must be refused earlier: by the length in the prefix of each call's first message.
/// </summary>
internal sealed class Intake(LoadSettings settings, Limits limits, SolveGate gate)
{
    private const int PrefixBytes = 5;

    /// <summary>Stands for what any open call costs, and so bounds their number.</summary>
    private const int LeastBytes = 32 << 10;

    private const int AssumedCompression = 10;

    private long _held;

    public async Task AdmitAsync(HttpContext context, RequestDelegate next)
    {
        var method = context.GetEndpoint()?.Metadata.GetMetadata<GrpcMethodMetadata>()?.Method;
        if (method?.ServiceName.StartsWith("mesh.", StringComparison.Ordinal) != true)
        {
            await next(context);
            return;
        }

        var bytes = Math.Max(LeastBytes, await AnnouncedBytesAsync(context));
        var held = Interlocked.Add(ref _held, bytes);
        if (held > settings.MaxRequestBytes && held > bytes)
        {
            Interlocked.Add(ref _held, -bytes);
            var refusal = gate.Refusal("its open calls fill the room for requests (Load:MaxRequestBytes)");
            GrpcError.Write(context.Response, refusal);
            return;
        }

        try
        {
            await next(context);
        }
        finally
        {
            Interlocked.Add(ref _held, -bytes);
        }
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
