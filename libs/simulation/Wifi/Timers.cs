using System.Numerics;

namespace Mesh.Simulation;

/// <summary>
/// A fixed set of timers, as a tournament tree. Backoff sets and stops timers far more often than they fire, and here
/// both are one short walk with no branch. A key is the time, then the timer's number.
/// </summary>
internal sealed class Timers
{
    private const int NumberBits = 22;
    private const long Stopped = long.MaxValue;

    private readonly long[] _tree;
    private readonly int _leaves;

    public Timers(int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, 1 << NumberBits);
        _leaves = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(count, 1));
        _tree = new long[2 * _leaves];
        Array.Fill(_tree, Stopped);
    }

    /// <summary>Later than any run ends.</summary>
    public static long Never => Stopped >> NumberBits;

    /// <summary>The timer that is due first. It stays so until it is set or stopped.</summary>
    public (long Time, int Timer) Next => (_tree[1] >> NumberBits, (int)(_tree[1] & (1 << NumberBits) - 1));

    public void Set(int timer, long time) => Put(timer, time << NumberBits | (uint)timer);

    public void Stop(int timer) => Put(timer, Stopped);

    private void Put(int timer, long key)
    {
        var tree = _tree;
        for (var node = _leaves + timer; node > 0; node >>= 1)
        {
            tree[node] = key;
            var lead = node > 1 ? tree[node ^ 1] - key : 0;
            key += lead & lead >> 63;
        }
    }
}
