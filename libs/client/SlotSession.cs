using Grpc.Core;
using Mesh.V1;

namespace Mesh.Client;

/// <summary>
/// A network being scheduled slot by slot, for one caller at a time. Disposing ends the call and frees its worker.
/// </summary>
public sealed class SlotSession : IDisposable
{
    private readonly AsyncDuplexStreamingCall<SlotRequest, SlotEvent> _call;
    private readonly string _server;
    private readonly CancellationToken _cancelled;
    private SlotReady _ready = new();
    private int _busy;

    private SlotSession(
        AsyncDuplexStreamingCall<SlotRequest, SlotEvent> call, string server, CancellationToken cancelled)
        => (_call, _server, _cancelled) = (call, server, cancelled);

    /// <summary>The id of every link, in the order that weights must have.</summary>
    public IReadOnlyList<string> Links => _ready.Links;

    /// <summary>What was assumed in reading the scenario.</summary>
    public IReadOnlyList<string> Warnings => _ready.Warnings;

    /// <summary>The links and channels with the greatest sum of weight × rate that the time budget finds.</summary>
    /// <param name="weights">The worth of one Mbit/s on each of <see cref="Links"/>.</param>
    /// <exception cref="ArgumentException">The weights were refused. The session goes on.</exception>
    /// <exception cref="InvalidOperationException">The slot before is not answered yet.</exception>
    /// <exception cref="MeshException">The call broke.</exception>
    public async Task<SlotSchedule> ScheduleAsync(IEnumerable<double> weights)
    {
        var answer = await AskAsync(new() { Weights = new() { Weights = { weights } } }).ConfigureAwait(false);
        return answer.Schedule ?? throw new ArgumentException(answer.Refusal?.Message, nameof(weights));
    }

    public void Dispose() => _call.Dispose();

    internal static async Task<SlotSession> OpenAsync(
        AsyncDuplexStreamingCall<SlotRequest, SlotEvent> call, SlotStart start, string server,
        CancellationToken cancelled)
    {
        var session = new SlotSession(call, server, cancelled);
        try
        {
            session._ready = (await session.AskAsync(new() { Start = start }).ConfigureAwait(false)).Ready;
            return session;
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    private async Task<SlotEvent> AskAsync(SlotRequest request)
    {
        if (Interlocked.Exchange(ref _busy, 1) == 1)
            throw new InvalidOperationException("Wait for one slot's schedule before asking for the next.");
        try
        {
            // A write fails only when the call has ended, and it is the read that is told why.
            await _call.RequestStream.WriteAsync(request, _cancelled)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            while (await _call.ResponseStream.MoveNext(_cancelled).ConfigureAwait(false))
            {
                var next = _call.ResponseStream.Current;
                if (next.EventCase is not (SlotEvent.EventOneofCase.Heartbeat or SlotEvent.EventOneofCase.None))
                    return next;
            }

            throw new RpcException(new(StatusCode.Internal, "it ended with no answer."));
        }
        catch (RpcException error)
        {
            _cancelled.ThrowIfCancellationRequested();
            throw MeshException.From(error, _server);
        }
        finally
        {
            Volatile.Write(ref _busy, 0);
        }
    }
}
