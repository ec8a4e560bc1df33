using System.Numerics;
using Mesh.V1;

namespace Mesh.Simulation;

/// <summary>Delays, in buckets one slot wide below 128 and 64 to an octave above.</summary>
internal sealed class DelayHistogram(MemoryBudget memory)
{
    private const int OctaveBits = 6;

    private long[] _buckets = [];
    private double _sum;
    private int _longest;

    public long Count { get; private set; }

    public double Mean => _sum / Count;

    public void Add(int delay, int packets)
    {
        var shift = Math.Max(0, BitOperations.Log2((uint)delay) - OctaveBits);
        var bucket = (shift << OctaveBits) + (delay >> shift);
        if (bucket >= _buckets.Length)
        {
            var length = (int)BitOperations.RoundUpToPowerOf2((uint)bucket + 1);
            memory.Reserve((length - _buckets.Length) * sizeof(long), "slots");
            Array.Resize(ref _buckets, length);
        }

        _buckets[bucket] += packets;
        (Count, _sum, _longest) = (Count + packets, _sum + (double)delay * packets, Math.Max(_longest, delay));
    }

    public DelayPercentiles? ToMessage() => Count == 0
        ? null
        : new() { P50Slots = Percentile(50), P95Slots = Percentile(95), P99Slots = Percentile(99), MaxSlots = _longest };

    private int Percentile(int percent)
    {
        var bucket = 0;
        for (var seen = _buckets[0]; seen * 100.0 < (double)Count * percent;)
            seen += _buckets[++bucket];
        var shift = Math.Max(0, (bucket >> OctaveBits) - 1);
        return (int)Math.Min(_longest, ((bucket - (shift << OctaveBits) + 1L) << shift) - 1);
    }
}
