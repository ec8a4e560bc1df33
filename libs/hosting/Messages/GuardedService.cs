using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;
using Mesh.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.Hosting;

/// <summary>
/// Maps a service so that each message is counted before it is parsed, and one that cannot be parsed is bad input.
/// gRPC reads a request before any interceptor runs, so this has to be in the marshaller.
/// </summary>
public static class GuardedService
{
    /// <summary>No smaller message can take a harmful amount of memory, and the count would cost time.</summary>
    private const int LeastCountedBytes = 256 << 10;

    /// <param name="bind">The generated <c>BindService</c> of the service that the endpoint answers.</param>
    public static void MapService<TEndpoint>(this WebApplication app, Action<ServiceBinderBase, TEndpoint> bind) =>
        app.MapService(binder => bind(binder, ActivatorUtilities.CreateInstance<TEndpoint>(app.Services)));

    internal static void MapService(this WebApplication app, Action<ServiceBinderBase> bind)
    {
        var binder = new Binder(app.Services.GetRequiredService<Limits>());
        bind(binder);
        app.MapGrpcService(binder.Methods.Build());
    }

    private sealed class Binder(Limits limits) : ServiceBinderBase
    {
        public ServerServiceDefinition.Builder Methods { get; } = ServerServiceDefinition.CreateBuilder();

        public override void AddMethod<TRequest, TResponse>(
            Method<TRequest, TResponse> method, UnaryServerMethod<TRequest, TResponse>? handler) =>
            Methods.AddMethod(Guarded(method), handler!);

        public override void AddMethod<TRequest, TResponse>(
            Method<TRequest, TResponse> method, ServerStreamingServerMethod<TRequest, TResponse>? handler) =>
            Methods.AddMethod(Guarded(method), handler!);

        public override void AddMethod<TRequest, TResponse>(
            Method<TRequest, TResponse> method, DuplexStreamingServerMethod<TRequest, TResponse>? handler) =>
            Methods.AddMethod(Guarded(method), handler!);

        private Method<TRequest, TResponse> Guarded<TRequest, TResponse>(Method<TRequest, TResponse> method)
        {
            return new(
                method.Type, method.ServiceName, method.Name,
                new(method.RequestMarshaller.ContextualSerializer, Read), method.ResponseMarshaller);

            // Descriptors are slow to load, and most processes never need this one.
            static MessageDescriptor Type() => ((IMessage)Activator.CreateInstance<TRequest>()!).Descriptor;

            TRequest Read(DeserializationContext context)
            {
                try
                {
                    if (context.PayloadLength >= LeastCountedBytes)
                        MessageCensus.Check(context.PayloadAsReadOnlySequence(), Type(), limits);
                    return method.RequestMarshaller.ContextualDeserializer(context);
                }
                catch (InvalidProtocolBufferException malformed)
                {
                    throw RpcErrors.Invalid(new("request", $"is no {Type().FullName} in protobuf: {malformed.Message}"));
                }
                catch (InvalidInputException invalid)
                {
                    throw RpcErrors.Invalid(invalid);
                }
                catch (OutOfMemoryException)
                {
                    throw RpcErrors.OutOfMemory();
                }
            }
        }
    }
}
