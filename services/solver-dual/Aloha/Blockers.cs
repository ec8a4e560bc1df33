using System.Runtime.CompilerServices;
using Mesh.Model;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// For each link, the nodes whose sending destroys its packet; none for a wire. All links into a node have nearly the
/// same, so they are kept by node: around a hub, a list for each link would grow with the square of the network.
/// </summary>
internal sealed class Blockers
{
    private const int ShortList = 64;

    private readonly Network _network;
    private readonly bool _hasLongList;

    // For each node, ascending: itself and the senders that reach it.
    private readonly IndexLists _heardAt;

    // For each link, the senders of the links that it was measured to conflict with, less those heard at its target.
    private readonly IndexLists _measured;

    public Blockers(Network network, Reach reach)
    {
        _network = network;
        int[][] sendersOfSet = [.. Enumerable.Range(0, reach.Links.Count).Select(set => SendersOf(reach.Links[set]))];
        var (heardAt, listedAt) = (new int[network.Nodes.Length][], new int[network.Nodes.Length]);
        List<int> heard = [];
        for (var node = 0; node < heardAt.Length; node++, heard.Clear())
        {
            Hear([node], node);
            foreach (var set in reach.SetsReaching[node])
                Hear(sendersOfSet[set], node);
            heard.Sort();
            heardAt[node] = [.. heard];
        }

        (_heardAt, _hasLongList) = (IndexLists.From(heardAt), heardAt.Any(list => list.Length > ShortList));
        _measured = IndexLists.From([.. network.Links.Select((link, index) => reach.MeasuredConflicts[index].IsEmpty
            ? []
            : SendersOf(reach.MeasuredConflicts[index]).Except(heardAt[link.Target]).Order().ToArray())]);

        int[] SendersOf(ReadOnlySpan<int> links) =>
            [.. links.ToArray().Select(link => network.Links[link].Source).Distinct()];

        void Hear(ReadOnlySpan<int> senders, int node)
        {
            foreach (var sender in senders)
            {
                if (listedAt[sender] != node + 1)
                    heard.Add(sender);
                listedAt[sender] = node + 1;
            }
        }
    }

    private Blockers(Network network, IndexLists heardAt, IndexLists measured) =>
        (_network, _heardAt, _measured) = (network, heardAt, measured);

    public OfLink this[int link] => _network.Links[link] is { Wired: false } radio
        ? new(_heardAt[radio.Target], _measured[link], radio.Source)
        : default;

    /// <summary>Only those of some nodes, such as the ones that send at all.</summary>
    public Blockers Among(Func<int, bool> isKept) => new(_network, _heardAt.Where(isKept), _measured.Where(isKept));

    /// <summary>Enough for <see cref="Success"/>: long lists lose the nodes that are silent.</summary>
    public Blockers For(double[] sending) => _hasLongList ? Among(node => sending[node] != 0) : this;

    /// <summary>The probability that all of a link's blockers are silent.</summary>
    public double Success(int link, ReadOnlySpan<double> sending)
    {
        if (_network.Links[link] is not { Wired: false, Source: var sender, Target: var target })
            return 1;
        var success = 1.0;
        foreach (var node in _heardAt[target])
            success *= node == sender ? 1 : double.MaxNative(0, 1 - sending[node]);
        foreach (var node in _measured[link])
            success *= node == sender ? 1 : double.MaxNative(0, 1 - sending[node]);
        return success;
    }

    /// <summary>One link's blockers: the nodes of two lists, without its own sender.</summary>
    public ref struct OfLink(ReadOnlySpan<int> heard, ReadOnlySpan<int> measured, int sender)
    {
        private readonly ReadOnlySpan<int> _heard = heard, _measured = measured;
        private int _next;

        /// <summary>Their number, or one more.</summary>
        public readonly int MaxCount => _heard.Length + _measured.Length;

        public int Current { get; private set; }

        public readonly OfLink GetEnumerator() => this;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            while (_next < MaxCount)
            {
                Current = _next < _heard.Length ? _heard[_next] : _measured[_next - _heard.Length];
                _next++;
                if (Current != sender)
                    return true;
            }

            return false;
        }

        public readonly int[] ToArray() => [.. this];
    }
}
