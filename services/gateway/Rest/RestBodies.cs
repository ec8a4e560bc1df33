using System.Diagnostics.CodeAnalysis;
using Grpc.Core;
using Mesh.Hosting;
using Mesh.Model;
using Mesh.Numerics;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>Reads bodies, with a bound on each and on all together. Large ones are parsed one at a time.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and calls may outlast the host.")]
internal sealed class RestBodies(RequestRoom room, GatewaySettings settings, Limits limits)
{
    private const int LargeBytes = 1 << 20;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(1);

    /// <summary>A body takes several times its size while it is parsed.</summary>
    private readonly SemaphoreSlim _parsing = new(1);

    public Limits Limits => limits;

    /// <summary>The body's share of the room is held until its call ends.</summary>
    public async Task<T> ReadAsync<T>(HttpContext context, Func<ReadOnlyMemory<byte>, T> parse)
    {
        var body = await ReceiveAsync(context);
        var isGzip = body.Span is [0x1F, 0x8B, ..];
        if (body.Length < LargeBytes && !isGzip)
            return parse(body);

        await _parsing.WaitAsync(context.RequestAborted);
        try
        {
            return await ComputeThreads.Run(() => parse(body), context.RequestAborted);
        }
        finally
        {
            _parsing.Release();
        }
    }

    private async Task<ReadOnlyMemory<byte>> ReceiveAsync(HttpContext context)
    {
        var share = new RequestRoom.Share(room);
        context.Response.RegisterForDispose(share);
        using var body = new MemoryStream(Reserve(context.Request.ContentLength ?? 0));
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
        var chunk = new byte[64 * 1024];
        try
        {
            while (await ReadChunkAsync() is > 0 and var length)
            {
                Reserve(body.Length + length);
                body.Write(chunk, 0, length);
            }
        }
        catch (OperationCanceledException) when (!context.RequestAborted.IsCancellationRequested)
        {
            throw RpcErrors.Invalid(new("body", "stopped arriving before its end (ActivityTimeoutSeconds)"));
        }

        return body.GetBuffer().AsMemory(0, (int)body.Length);

        ValueTask<int> ReadChunkAsync()
        {
            silence.CancelAfter(settings.ActivityTimeout);
            return context.Request.Body.ReadAsync(chunk, silence.Token);
        }

        int Reserve(long bytes) =>
            bytes > limits.MaxMessageBytes ? throw RpcErrors.Create(
                StatusCode.ResourceExhausted, "LIMIT_EXCEEDED",
                $"The body is past the limit of {limits.MaxMessageBytes:N0} bytes (Limits:MaxMessageBytes).")
            : share.TryGrowTo(bytes) ? (int)bytes
            : throw RpcErrors.Overloaded($"The gateway is busy: {RequestRoom.Full}. Try again shortly.", RetryDelay);
    }
}
