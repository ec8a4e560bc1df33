using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.Interference;

/// <summary>The reach of all links of a network. Links with the same reach share a set; no set is empty.</summary>
public sealed record ReachSets(IReadOnlyList<ReachSet> Sets, IReadOnlyList<string> Warnings)
{
    /// <exception cref="InvalidInputException">The sets would hold more entries than the limit allows.</exception>
    public static ReachSets Of(Network network, Limits limits, CancellationToken cancelled = default)
    {
        if (network.Interference.Model == InterferenceModel.NodeExclusive)
            return new([], []);

        var model = new ReachModel(network);
        var distinct = new DistinctSets(limits);
        var known = new Dictionary<(int, int), ReachSet?>();
        var nodes = new List<int>();
        foreach (var (index, link) in network.Links.Index())
        {
            if (link.Wired || !link.Usable)
                continue;
            var key = model.KeyOf(link);
            if (!known.TryGetValue(key, out var set))
            {
                cancelled.ThrowIfCancellationRequested();
                model.Find(link, nodes);
                known[key] = set = nodes.Count > 0 ? distinct.Share(nodes) : null;
            }

            set?.Links.Add(index);
        }

        return new(distinct.Sets, [.. model.Warnings()]);
    }

    private sealed class DistinctSets(Limits limits)
    {
        private readonly Dictionary<int[], ReachSet> _known = new(SequenceComparer.Instance);
        private long _entries;

        public List<ReachSet> Sets { get; } = [];

        public ReachSet Share(List<int> nodes)
        {
            int[] key = [.. nodes];
            if (_known.TryGetValue(key, out var same))
                return same;

            _entries += nodes.Count;
            Limits.Enforce(
                _entries, limits.MaxReachEntries, "interference", "entries in reach sets",
                nameof(limits.MaxReachEntries));
            var fresh = _known[key] = new ReachSet { Nodes = { key } };
            Sets.Add(fresh);
            return fresh;
        }
    }
}
