using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Text;
using Google.Protobuf;
using Grpc.Core;
using Mesh.Formats;
using Mesh.Hosting;
using Mesh.V1;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>
/// A REST call that has been read. It can be put to a replica, whose answer it writes as JSON. gRPC's client is not
/// used, because it leaves a buffer of each large message's size in the pool of every thread.
/// </summary>
/// <param name="request">As <see cref="Frame"/> makes it.</param>
/// <param name="inLines">Whether each message of the stream is written as it comes.</param>
internal sealed class RestExchange(HttpContext context, RestCall call, byte[] request, bool inLines)
{
    private const int PrefixBytes = MessageStream.PrefixBytes, FlushedBytes = 64 << 10;

    public static byte[] Frame(IMessage message)
    {
        var frame = new byte[PrefixBytes + message.CalculateSize()];
        BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(1), frame.Length - PrefixBytes);
        message.WriteTo(frame.AsSpan(PrefixBytes));
        return frame;
    }

    /// <summary>Writes nothing if the attempt fails before the replica responds.</summary>
    public async Task AnswerAsync(string address, HttpMessageInvoker replica, Attempt attempt, TimeSpan longestSilence)
    {
        var responses = CallAsync(address, replica, longestSilence);
        try
        {
            if (!inLines)
            {
                await WriteAsync(await call.AnswerAsync(responses) ?? throw NoAnswer());
                return;
            }

            context.Response.ContentType = RestApi.JsonLines;
            var isInterim = false;
            await foreach (var next in responses)
            {
                await WriteAsync(next);
                isInterim = next is AdviseEvent { Interim: not null };
            }

            // A reader who takes the last line for the answer must not find interim advice there.
            if (isInterim)
                throw NoAnswer();
        }
        catch when (attempt.Failure is not null || context.RequestAborted.IsCancellationRequested)
        {
            // The one is for the next replica to make good, and the other has nobody to tell.
        }
    }

    private static RpcException NoAnswer() =>
        RpcErrors.Create(StatusCode.Internal, "INTERNAL", "The worker sent no answer.");

    private static void ThrowIfFailed(HttpHeaders ending)
    {
        var code = (StatusCode)int.Parse(Header(GrpcError.StatusHeader)!, CultureInfo.InvariantCulture);
        if (code != StatusCode.OK)
        {
            throw GrpcError.DetailsOf(Header(GrpcError.DetailsHeader) ?? "") is { Code: not 0 } details
                ? details.ToRpcException()
                : new(new(code, Uri.UnescapeDataString(Header("grpc-message") ?? "")));
        }

        string? Header(string name) => ending.TryGetValues(name, out var values) ? values.First() : null;
    }

    private async Task WriteAsync(IMessage message)
    {
        context.Response.ContentType ??= RestApi.Json;
        var (body, unflushed) = (context.Response.BodyWriter, 0L);
        foreach (var piece in MessageJson.FormatInPieces(message, withDefaults: true, inLines).Append("\n"))
        {
            if ((unflushed += Encoding.UTF8.GetBytes(piece, body)) < FlushedBytes)
                continue;
            await body.FlushAsync(context.RequestAborted);
            unflushed = 0;
        }

        await body.FlushAsync(context.RequestAborted);
    }

    private async IAsyncEnumerable<IMessage> CallAsync(string address, HttpMessageInvoker replica, TimeSpan patience)
    {
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
        var url = $"{address.TrimEnd('/')}/{call.Descriptor.Service.FullName}/{call.Descriptor.Name}";
        using var asking = new HttpRequestMessage(HttpMethod.Post, url)
        {
            Version = HttpVersion.Version20,
            VersionPolicy = HttpVersionPolicy.RequestVersionExact,
            Headers = { TE = { new("trailers") } },
            Content = new ByteArrayContent(request) { Headers = { ContentType = new("application/grpc") } },
        };
        silence.CancelAfter(patience);
        using var response = await replica.SendAsync(asking, silence.Token);
        var (reply, prefix) = (await response.Content.ReadAsStreamAsync(), new byte[PrefixBytes]);
        while (await TryFillAsync(prefix))
        {
            var bytes = new byte[BinaryPrimitives.ReadInt32BigEndian(prefix.AsSpan(1))];
            if (!await TryFillAsync(bytes))
                break;
            yield return call.Descriptor.OutputType.Parser.ParseFrom(bytes);
        }

        ThrowIfFailed(response.Headers.Contains(GrpcError.StatusHeader) ? response.Headers : response.TrailingHeaders);

        async Task<bool> TryFillAsync(byte[] buffer)
        {
            silence.CancelAfter(patience);
            var count = await reply.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, silence.Token);
            silence.CancelAfter(Timeout.Infinite);
            return count == buffer.Length;
        }
    }
}
