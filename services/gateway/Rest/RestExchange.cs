using Google.Protobuf;
using Grpc.Core;
using Mesh.Formats;
using Mesh.Hosting;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>A REST call that has been read. It can be put to a replica, whose answer it writes as JSON.</summary>
/// <param name="inLines">Whether each message of the stream is written as it comes.</param>
internal sealed class RestExchange(HttpContext context, RestCall call, byte[] request, bool inLines)
{
    /// <summary>Writes nothing if the attempt fails before the replica responds.</summary>
    public async Task AnswerAsync(string address, Attempt attempt, TimeSpan longestSilence)
    {
        try
        {
            await WriteAsync(CallAsync(address, attempt, longestSilence));
        }
        catch (RpcException) when (attempt.Failure is not null || context.RequestAborted.IsCancellationRequested)
        {
        }
        catch (RpcException error) when (error.Status.DebugException is { } cause)
        {
            // What a worker itself says has no local cause, and passes through.
            throw cause is OutOfMemoryException ? RpcErrors.OutOfMemory() : attempt.Lost();
        }
    }

    private async Task WriteAsync(IAsyncEnumerable<IMessage> responses)
    {
        var response = context.Response;
        if (inLines)
        {
            response.ContentType = RestApi.JsonLines;
            await foreach (var next in responses)
                await response.WriteAsync(MessageJson.FormatLine(next, withDefaults: true) + "\n");
            return;
        }

        var answer = await call.AnswerAsync(responses)
            ?? throw RpcErrors.Create(StatusCode.Internal, "INTERNAL", "The worker sent no answer.");
        response.ContentType = RestApi.Json;
        await response.WriteAsync(MessageJson.Format(answer, withDefaults: true) + "\n");
    }

    private async IAsyncEnumerable<IMessage> CallAsync(string address, Attempt attempt, TimeSpan longestSilence)
    {
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
        silence.CancelAfter(longestSilence);
        using var channel = WorkerConnections.Channel(address, attempt);
        using var stream = channel.CreateCallInvoker().AsyncServerStreamingCall(
            call.Method, null, new(cancellationToken: silence.Token), request);
        while (await stream.ResponseStream.MoveNext(CancellationToken.None))
        {
            silence.CancelAfter(longestSilence);
            yield return stream.ResponseStream.Current;
        }
    }
}
