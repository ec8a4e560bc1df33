using System.Diagnostics.CodeAnalysis;
using Grpc.Core;
using Mesh.Hosting;
using Mesh.Model;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>Reads bodies, with a bound on each and on all together. Large ones are parsed one at a time.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and calls may outlast the host.")]
internal sealed class RestBodies(RequestRoom room, GatewaySettings settings, Limits limits)
{
    private const int ChunkBytes = 32 << 10, LargeBytes = 1 << 20;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(1);

    /// <summary>A body takes several times its size while it is parsed.</summary>
    private readonly SemaphoreSlim _parsing = new(1);

    public Limits Limits => limits;

    /// <summary>The body's share of the room is held until its call ends.</summary>
    public async Task<T> ReadAsync<T>(HttpContext context, Func<ReadOnlyMemory<byte>, T> parse)
    {
        var chunks = await ReceiveAsync(context);
        var isGzip = chunks[0].Span is [0x1F, 0x8B, ..];
        if (chunks.Count * ChunkBytes < LargeBytes && !isGzip)
            return parse(Join(chunks));

        await _parsing.WaitAsync(context.RequestAborted);
        try
        {
            // The parser's pooled buffers stay with the thread that used them, so this one is used once.
            return await Task.Factory.StartNew(
                () => parse(Join(chunks)), context.RequestAborted, TaskCreationOptions.LongRunning,
                TaskScheduler.Default);
        }
        finally
        {
            _parsing.Release();
        }
    }

    /// <summary>Empties the list.</summary>
    private static byte[] Join(List<Memory<byte>> chunks)
    {
        var whole = GC.AllocateUninitializedArray<byte>(chunks.Sum(chunk => chunk.Length));
        foreach (var (index, chunk) in chunks.Index())
            chunk.CopyTo(whole.AsMemory(index * ChunkBytes));
        chunks.Clear();
        return whole;
    }

    /// <summary>In chunks, all full but the last: a buffer that doubles would take three times what has come.</summary>
    private async Task<List<Memory<byte>>> ReceiveAsync(HttpContext context)
    {
        var share = new RequestRoom.Share(room);
        context.Response.RegisterForDispose(share);
        Reserve(context.Request.ContentLength ?? 0);
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
        List<Memory<byte>> chunks = [];
        try
        {
            for (var bytes = 0L; bytes == (long)chunks.Count * ChunkBytes; Reserve(bytes += chunks[^1].Length))
            {
                silence.CancelAfter(settings.ActivityTimeout);
                Memory<byte> chunk = new byte[ChunkBytes];
                var length = await context.Request.Body.ReadAtLeastAsync(chunk, ChunkBytes, false, silence.Token);
                chunks.Add(chunk[..length]);
            }
        }
        catch (OperationCanceledException) when (!context.RequestAborted.IsCancellationRequested)
        {
            throw RpcErrors.Invalid(new("body", "stopped arriving before its end (ActivityTimeoutSeconds)"));
        }

        return chunks;

        void Reserve(long bytes)
        {
            if (bytes > limits.MaxMessageBytes)
            {
                throw RpcErrors.Create(
                    StatusCode.ResourceExhausted, "LIMIT_EXCEEDED",
                    $"The body is past the limit of {limits.MaxMessageBytes:N0} bytes (Limits:MaxMessageBytes).");
            }

            if (!share.TryGrowTo(bytes))
                throw RpcErrors.Overloaded($"The gateway is busy: {RequestRoom.Full}. Try again shortly.", RetryDelay);
        }
    }
}
