using Google.Protobuf;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Microsoft.Extensions.Logging;

namespace Mesh.Hosting;

/// <summary>Turns what an endpoint throws into the contract's errors, so that no endpoint has to.</summary>
internal sealed class ErrorInterceptor(Shutdown shutdown, ILogger<ErrorInterceptor> logger) : Interceptor
{
    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request, ServerCallContext context, UnaryServerMethod<TRequest, TResponse> continuation)
    {
        TResponse? response = null;
        await GuardAsync(async () => response = await continuation(request, context), context);
        return response!;
    }

    public override Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request, IServerStreamWriter<TResponse> responseStream, ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation) =>
        GuardAsync(() => continuation(request, responseStream, context), context);

    public override Task DuplexStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream, IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context, DuplexStreamingServerMethod<TRequest, TResponse> continuation) =>
        GuardAsync(() => continuation(requestStream, responseStream, context), context);

    private async Task GuardAsync(Func<Task> call, ServerCallContext context)
    {
        try
        {
            await call();
        }
        catch (Exception error) when (error is not RpcException)
        {
            var cause = (error as AggregateException)?.Flatten().InnerException ?? error;
            var abandoned = context.CancellationToken.IsCancellationRequested
                && cause is OperationCanceledException or IOException or InvalidOperationException;
            if (cause is InvalidProtocolBufferException)
                throw RpcErrors.Invalid(new("request", $"is not protobuf: {cause.Message}"));
            throw abandoned ? new(Status.DefaultCancelled)
                : cause is OperationCanceledException && shutdown.Begun.IsCancellationRequested
                    ? RpcErrors.ShuttingDown()
                    : RpcErrors.From(error, context.Method, logger);
        }
    }
}
