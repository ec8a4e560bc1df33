using Google.Protobuf;
using Mesh.Hosting;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Interference;

/// <summary>A topology's reach, as it is sent and as it is searched. Calls share it, so none may change it.</summary>
internal sealed record KnownReach(ReachSets Found, Reach Index);

/// <summary>
/// Remembers reach by topology, and forgets first what has been unused the longest. The key is the topology's own
/// bytes and not a digest of them, so two networks can never be taken for each other.
/// </summary>
internal sealed class ReachCache(CacheSettings settings, Limits limits)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<Key, LinkedListNode<Entry>> _entries = [];
    private readonly LinkedList<Entry> _byLastUse = [];

    /// <summary>An estimate from above of the memory held.</summary>
    public long Bytes { get; private set; }

    /// <param name="validate">Gives the scenario's network. It is not called for a topology that is known.</param>
    public KnownReach Of(Scenario scenario, Func<Network> validate, CancellationToken cancelled)
    {
        var key = new Key(InterferenceClient.Topology(scenario).ToByteArray());
        if (Recall(key) is { } known)
            return known;

        var network = validate();
        var found = ReachSets.Of(network, limits, cancelled);
        var reach = new KnownReach(found, new(network, found.Sets));
        Remember(new(key, reach, key.Topology.Length + SizeOf(network, found)));
        return reach;
    }

    /// <summary>Each index of a set stands in a list that may be half empty, and at most twice in the index.</summary>
    private static long SizeOf(Network network, ReachSets found) =>
        1024 + 8L * (network.Nodes.Length + network.Links.Length + network.Interference.MeasuredConflicts.Length)
        + found.Sets.Sum(set => 256 + 16L * (set.Nodes.Count + set.Links.Count))
        + found.Warnings.Sum(warning => 2L * warning.Length);

    private KnownReach? Recall(Key key)
    {
        lock (_lock)
        {
            if (!_entries.TryGetValue(key, out var node))
                return null;
            _byLastUse.Remove(node);
            _byLastUse.AddLast(node);
            return node.Value.Reach;
        }
    }

    private void Remember(Entry entry)
    {
        lock (_lock)
        {
            if (entry.Bytes > settings.MaxBytes || _entries.ContainsKey(entry.Key))
                return;
            while (Bytes + entry.Bytes > settings.MaxBytes)
            {
                var oldest = _byLastUse.First!.Value;
                _byLastUse.RemoveFirst();
                _entries.Remove(oldest.Key);
                Bytes -= oldest.Bytes;
            }

            _entries[entry.Key] = _byLastUse.AddLast(entry);
            Bytes += entry.Bytes;
        }
    }

    private sealed record Entry(Key Key, KnownReach Reach, long Bytes);

    private sealed record Key(byte[] Topology)
    {
        private readonly int _hash = Hash(Topology);

        public bool Equals(Key? other) => other is not null && Topology.AsSpan().SequenceEqual(other.Topology);

        public override int GetHashCode() => _hash;

        private static int Hash(byte[] bytes)
        {
            var hash = new HashCode();
            hash.AddBytes(bytes);
            return hash.ToHashCode();
        }
    }
}
