using Google.Protobuf;

namespace Mesh.Client;

/// <summary>Puts a message together from the parts in which it arrives.</summary>
internal sealed class PartJoiner<T>
    where T : class, IMessage<T>
{
    private T? _whole;

    /// <returns>All parts so far, as one message.</returns>
    public T Add(T part)
    {
        _whole?.MergeFrom(part);
        return _whole ??= part;
    }

    /// <summary>Forgets them: the message is whole, or its call broke.</summary>
    public void Clear() => _whole = null;
}
