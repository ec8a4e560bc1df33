using Grpc.Core;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Sends the events of one <c>Track</c> call, and its updates in the form that its start asked for.</summary>
internal sealed class TrackWriter(IServerStreamWriter<TrackEvent> events, TrackStart start, CancellationToken cancelled)
{
    public Task SendAsync(TrackEvent next) => events.WriteAsync(next, cancelled);

    /// <param name="last">The plan of the update before, if there was one.</param>
    public async Task SendAsync(PlanUpdate update, Plan? last)
    {
        if (start.Deltas && last is not null)
            (update.Plan, update.Delta) = PlanDelta.Between(last, update.Plan);
        var parts = start.PlanInParts ? MessageParts.Of(update) : [update];
        foreach (var part in parts[..^1])
            await SendAsync(new() { UpdatePart = part });
        await SendAsync(new() { Update = parts[^1] });
    }
}
