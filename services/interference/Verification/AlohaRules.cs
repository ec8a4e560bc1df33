using Mesh.V1;

namespace Mesh.Interference;

/// <summary>The rules of the <c>aloha</c> problem: each link's load gets through, despite collisions.</summary>
internal sealed class AlohaRules : IProblemRules
{
    public void CheckResources(Audit audit)
    {
        var network = audit.Network;
        if (network.Channels > 1)
            audit.Verdict.Add(ViolationKind.Claim, $"Aloha takes one channel, but there are {network.Channels}.");
        var sending = new double[network.Nodes.Length];
        foreach (var (index, link) in network.Links.Index().Where(link => !link.Item.Wired))
            sending[link.Source] += Access(audit, index);
        foreach (var (index, node) in network.Nodes.Index().Where(node => !Tolerance.AtMost(sending[node.Index], 1)))
        {
            audit.Verdict.Add(
                ViolationKind.Probability, $"Node \"{node.Id}\" sends with a probability of {sending[index]:G9}.",
                nodes: [node.Id]);
        }

        var silence = new Silence(audit, sending);
        foreach (var (index, link) in network.Links.Index().Where(link => audit.Traffic.Loads[link.Index] != 0))
        {
            var share = link.Wired ? 1 : Access(audit, index) * silence.Around(index);
            var (load, delivered) = (audit.Traffic.Loads[index], link.Capacity * share * audit.MaxUtilization);
            if (!Tolerance.AtMost(load, delivered))
            {
                audit.Verdict.AddForLink(
                    ViolationKind.Load, link.Id, $"is loaded with {load:G9} Mbit/s, but delivers {delivered:G9}");
            }
        }
    }

    public IObjective Evaluate(Audit audit) => Utility.Of(audit);

    private static double Access(Audit audit, int link) => audit.Listing.Links[link]?.AccessProbability ?? 0;

    /// <summary>The chance that no node sends that would destroy a link's packet.</summary>
    /// <param name="sending">For each node, the probability that it sends.</param>
    internal sealed class Silence(Audit audit, double[] sending)
    {
        private readonly int[] _sourceOf = audit.Network.Graph.Tail;
        private readonly int[]?[] _heardAt = new int[sending.Length][];
        private readonly int[]?[] _sendersOfSet = new int[audit.Reach.Links.Count][];

        public double Around(int link)
        {
            var heard = HeardAt(audit.Network.Graph.Head[link]);
            if (audit.Reach.MeasuredConflicts[link] is { IsEmpty: false } measured)
                heard = [.. heard.Union(SendersOf(measured))];
            var (chance, own) = (1.0, _sourceOf[link]);
            foreach (var node in heard)
                chance *= node == own ? 1 : sending[node] > 1 ? 0 : 1 - sending[node];
            return chance;
        }

        private int[] HeardAt(int node) => _heardAt[node] ??= [.. audit.Reach.SetsReaching[node].ToArray()
            .SelectMany(set => _sendersOfSet[set] ??= SendersOf(audit.Reach.Links[set])).Append(node).Distinct()];

        private int[] SendersOf(ReadOnlySpan<int> links) =>
            [.. links.ToArray().Select(link => _sourceOf[link]).Distinct()];
    }
}
