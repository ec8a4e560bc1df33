using Grpc.Core;

namespace Mesh.SystemTests;

/// <summary>A call of any name, whose one message is any bytes.</summary>
internal static class RawCall
{
    private static readonly Marshaller<byte[]> AsItIs = Marshallers.Create(bytes => bytes, bytes => bytes);

    public static async Task SendAsync(ChannelBase channel, string service, string method, byte[] message)
    {
        using var call = channel.CreateCallInvoker().AsyncServerStreamingCall(
            new Method<byte[], byte[]>(MethodType.ServerStreaming, service, method, AsItIs, AsItIs), null, new(),
            message);
        await call.ResponseStream.ReadAllAsync().CountAsync();
    }
}
