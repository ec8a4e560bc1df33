using Grpc.Core;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Sends the events of one <c>Track</c> call, and its updates in parts if the caller asked for that.</summary>
internal sealed class TrackWriter(IServerStreamWriter<TrackEvent> events, bool inParts, CancellationToken cancelled)
{
    public async Task SendAsync(TrackEvent next)
    {
        if (inParts && next.Update is { } update)
        {
            var parts = MessageParts.Of(update);
            foreach (var part in parts[..^1])
                await events.WriteAsync(new() { UpdatePart = part }, cancelled);
            next = new() { Update = parts[^1] };
        }

        await events.WriteAsync(next, cancelled);
    }
}
