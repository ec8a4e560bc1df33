using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Mesh.Simulation;

/// <summary>Packets that are alike and travel together, so that a fast link costs no more than a slow one.</summary>
/// <param name="Destination">An index into <see cref="LiveNetwork.DestinationSets"/>.</param>
/// <param name="Born">The slot in which they were sent.</param>
/// <param name="Label">The controller's own, such as a position on a route.</param>
public readonly record struct Batch(int Flow, int Destination, int Born, int Label, int Count);

/// <summary>
/// A first-in, first-out queue at a node. Only the <see cref="LiveNetwork"/> that made it changes it.
/// </summary>
[SuppressMessage("Naming", "CA1711", Justification = "It is a queue, though no collection.")]
public sealed class PacketQueue
{
    private readonly MemoryBudget _memory;
    private Batch[] _ring = [];
    private int _head, _batches;

    internal PacketQueue(int node, MemoryBudget memory) => (Node, _memory) = (node, memory);

    public int Node { get; }

    /// <summary>In packets.</summary>
    public long Count { get; private set; }

    /// <summary>The oldest packets, of a queue that is not empty.</summary>
    public Batch Head => _ring[_head];

    internal IEnumerable<Batch> Batches => Enumerable.Range(0, _batches).Select(place => _ring[Index(place)]);

    internal void Add(Batch batch)
    {
        Count += batch.Count;
        if (_batches > 0)
        {
            ref var last = ref _ring[Index(_batches - 1)];
            if (last with { Count = batch.Count } == batch && last.Count <= int.MaxValue - batch.Count)
            {
                last = last with { Count = last.Count + batch.Count };
                return;
            }
        }

        if (_batches == _ring.Length)
            Grow();
        _ring[Index(_batches++)] = batch;
    }

    internal Batch Take(int most)
    {
        if (_batches == 0 || most <= 0)
            return default;

        var head = Head;
        var taken = Math.Min(most, head.Count);
        if (taken < head.Count)
            _ring[_head] = head with { Count = head.Count - taken };
        else
            (_head, _batches) = (Index(1), _batches - 1);
        Count -= taken;
        return head with { Count = taken };
    }

    private int Index(int place) => (_head + place) & (_ring.Length - 1);

    private void Grow()
    {
        var length = Math.Max(4, 2 * _ring.Length);
        _memory.Reserve((long)(length - _ring.Length) * Unsafe.SizeOf<Batch>(), "slots");
        var ring = new Batch[length];
        _ring.AsSpan(_head).CopyTo(ring);
        _ring.AsSpan(0, _head).CopyTo(ring.AsSpan(_ring.Length - _head));
        (_ring, _head) = (ring, 0);
    }
}
