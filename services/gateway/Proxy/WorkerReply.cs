using System.Buffers.Binary;

namespace Mesh.Gateway;

/// <summary>
/// What a worker sends, a whole message at a time, ending cleanly even if the worker does not. After half a message a
/// client would not believe the status that follows.
/// </summary>
/// <param name="end">Is told what broke the stream, if anything.</param>
/// <param name="overdue">Breaks it.</param>
internal sealed class WorkerReply(Stream source, Action<Exception?> end, CancellationToken overdue) : MessageStream
{
    private readonly byte[] _prefix = new byte[PrefixBytes];
    private ReadOnlyMemory<byte> _held;
    private long _left;
    private bool _hasEnded;

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_held.IsEmpty && !_hasEnded && !buffer.IsEmpty)
        {
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, overdue);
            Exception? broken = null;
            try
            {
                _held = await NextAsync(stop.Token);
            }
            catch (Exception error) when (error is IOException or HttpRequestException or OperationCanceledException)
            {
                broken = error;
            }

            if (_hasEnded = _held.IsEmpty)
                end(broken);
        }

        return Move(ref _held, buffer);
    }

    protected override void Dispose(bool disposing)
    {
        source.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>The next message, or the next piece of one that is too large to hold; none at the end.</summary>
    private async Task<byte[]> NextAsync(CancellationToken cancelled)
    {
        var start = _left > 0 ? 0 : await source.ReadAtLeastAsync(_prefix, PrefixBytes, false, cancelled);
        if (start == PrefixBytes)
            _left = BinaryPrimitives.ReadUInt32BigEndian(_prefix.AsSpan(1));
        else if (start > 0)
            throw new EndOfStreamException();

        var piece = GC.AllocateUninitializedArray<byte>(start + (int)Math.Min(_left, MaxHeldBytes));
        _prefix.AsSpan(0, start).CopyTo(piece);
        await source.ReadExactlyAsync(piece.AsMemory(start), cancelled);
        _left -= piece.Length - start;
        return piece;
    }
}
