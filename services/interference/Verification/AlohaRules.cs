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

        foreach (var (index, link) in network.Links.Index().Where(link => audit.Traffic.Loads[link.Index] != 0))
        {
            var share = link.Wired
                ? 1
                : Blockers(audit, index).Aggregate(Access(audit, index), (p, node) => p * Math.Max(0, 1 - sending[node]));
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

    private static HashSet<int> Blockers(Audit audit, int index)
    {
        var (links, reach) = (audit.Network.Links, audit.Reach);
        HashSet<int> blockers = [links[index].Target];
        foreach (var set in reach.SetsReaching[links[index].Target])
        {
            foreach (var other in reach.Links[set])
                blockers.Add(links[other].Source);
        }

        foreach (var other in reach.MeasuredConflicts[index])
            blockers.Add(links[other].Source);
        blockers.Remove(links[index].Source);
        return blockers;
    }
}
