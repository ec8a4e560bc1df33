using Grpc.Core;
using Mesh.Hosting;
using Mesh.Hosting.Mirroring;
using Mesh.Model;

namespace Mesh.Interference;

/// <summary>
/// Answers a worker's questions about one tracked network. A mirror only saves work, so it is given up as soon as it
/// is in the way: when the mirrors have filled their room, or at a shutdown.
/// </summary>
internal sealed class MirrorEndpoint(SolveGate gate, Shutdown shutdown, LoadSettings load, Limits limits)
    : MirrorService.MirrorServiceBase
{
    /// <summary>Past this, a copy would take more memory than the time that it saves is worth.</summary>
    private const long MaxBytes = 32 << 20;

    private readonly RequestRoom _room = new(load);

    public override async Task Mirror(
        IAsyncStreamReader<MirrorRequest> requestStream, IServerStreamWriter<MirrorResponse> responseStream,
        ServerCallContext context)
    {
        var (mirror, cancelled) = (new NetworkMirror(limits), context.CancellationToken);
        using var share = new RequestRoom.Share(_room);
        using var idle = CancellationTokenSource.CreateLinkedTokenSource(cancelled, shutdown.Begun);
        for (var reading = cancelled; await ReadAsync(requestStream, reading); reading = idle.Token)
        {
            var pages = await gate.ComputeAsync(
                Admission.New, () => mirror.Answer(requestStream.Current, cancelled), cancelled);
            pages[^1].IsLast = mirror.Bytes is var bytes && (bytes > MaxBytes || !share.TryGrowTo(bytes));
            foreach (var page in pages)
                await responseStream.WriteAsync(page, cancelled);
            if (pages[^1].IsLast)
                return;
        }
    }

    /// <summary>A worker that goes without a word has made no error.</summary>
    private static async Task<bool> ReadAsync(IAsyncStreamReader<MirrorRequest> requests, CancellationToken cancelled)
    {
        try
        {
            return await requests.MoveNext(cancelled);
        }
        catch (Exception error) when (error is OperationCanceledException or IOException)
        {
            return false;
        }
    }
}
