using System.Buffers;

namespace Mesh.Gateway;

/// <summary>What a caller sends. Its start can be read again, and it can be ended between two messages.</summary>
internal sealed class CallerBody(Stream source) : MessageStream
{
    private readonly CancellationTokenSource _cut = new();

    /// <summary>All that was read; null once that is too much, or a worker has taken the call.</summary>
    private volatile ArrayBufferWriter<byte>? _kept = new();
    private ReadOnlyMemory<byte> _again;

    // How much of the present message's prefix has passed, and how much of the message is to come.
    private int _prefix;
    private long _left;

    /// <summary>Whether it was ended before the caller did so.</summary>
    public bool WasCut { get; private set; }

    public void Cut() => _cut.Cancel();

    public void Forget() => _kept = null;

    public bool TryRewind()
    {
        _again = _kept?.WrittenMemory ?? default;
        return _kept is not null;
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (buffer.IsEmpty || !_again.IsEmpty)
            return Move(ref _again, buffer);

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(
            cancellationToken, _prefix == 0 ? _cut.Token : CancellationToken.None);
        try
        {
            stop.Token.ThrowIfCancellationRequested();
            var count = await source.ReadAsync(buffer, stop.Token);
            Pass(buffer.Span[..count]);
            return count;
        }
        catch (OperationCanceledException)
            when (stop.IsCancellationRequested && !cancellationToken.IsCancellationRequested)
        {
            WasCut = true;
            return 0;
        }
    }

    protected override void Dispose(bool disposing)
    {
        _cut.Dispose();
        base.Dispose(disposing);
    }

    private void Pass(ReadOnlySpan<byte> bytes)
    {
        if (_kept?.WrittenCount + bytes.Length > MaxHeldBytes)
            Forget();
        _kept?.Write(bytes);
        while (!bytes.IsEmpty)
        {
            var count = _prefix < PrefixBytes ? 1 : (int)Math.Min(_left, bytes.Length);
            _left = _prefix == 0 ? 0 : _prefix < PrefixBytes ? _left << 8 | bytes[0] : _left - count;
            _prefix = Math.Min(_prefix + 1, PrefixBytes);
            if (_prefix == PrefixBytes && _left == 0)
                _prefix = 0;
            bytes = bytes[count..];
        }
    }
}
