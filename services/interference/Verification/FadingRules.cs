using Mesh.V1;

namespace Mesh.Interference;

/// <summary>
/// The rules of the <c>multipath</c> problem: a relay sends for one path, a path's rate is what its first link delivers
/// under Rayleigh fading, and no later link delivers less.
/// </summary>
internal sealed class FadingRules : IProblemRules
{
    public void CheckResources(Audit audit)
    {
        if (audit.MaxUtilization < 1)
            audit.Verdict.Add(ViolationKind.Claim, "A plan for multipath cannot promise options.maxUtilization.");
        if (audit.Network.Channels > 1)
            audit.Verdict.Add(ViolationKind.Claim, "A plan for multipath needs a scenario with one channel.");

        var paths = Paths(audit);
        var (chances, sending) = Senders(audit, paths);
        if (!CanBeModelled(audit, chances.Keys))
            return;

        var receptions = new FadingField(audit.Network, sending).Receptions(chances.Keys);
        foreach (var (flow, links, rate) in paths)
        {
            foreach (var (hop, index) in links.Index())
            {
                var link = audit.Network.Links[index];
                var delivered = link.Capacity * chances[index] * receptions[index];
                if (hop == 0 && !Tolerance.Same(rate, delivered))
                {
                    audit.Verdict.AddForFlow(
                        ViolationKind.Rate, flow,
                        $"has a path of {rate:G9} Mbit/s whose first link delivers {delivered:G9}", [link.Id]);
                }
                else if (hop > 0 && !Tolerance.AtMost(rate, delivered))
                {
                    audit.Verdict.AddForLink(
                        ViolationKind.Load, link.Id, $"is fed {rate:G9} Mbit/s, but delivers only {delivered:G9}");
                }
            }
        }
    }

    public IObjective Evaluate(Audit audit) => new Throughput(audit.Traffic.Rates.Sum());

    private static List<ListedPath> Paths(Audit audit)
    {
        var (paths, known) = (new List<ListedPath>(), audit.Listing.LinkIndex);
        foreach (var (flow, entry) in audit.Network.Flows.Zip(audit.Listing.Flows))
        {
            if (entry is null)
                continue;

            if (entry.Paths.Count > flow.PathCount)
                Reject($"has {entry.Paths.Count} paths, but asks for {flow.PathCount}");
            else if (entry.Paths.Count == 0 && flow.Routable && !(entry.HasReason && flow.Path.IsEmpty))
                Reject("lists no path, as it must even when it is switched off");
            paths.AddRange(entry.Paths.Where(path => path.Links.All(known.ContainsKey))
                .Select(path => new ListedPath(flow.Id, [.. path.Links.Select(id => known[id])], path.RateMbps)));

            void Reject(string fault) => audit.Verdict.AddForFlow(ViolationKind.Path, flow.Id, fault);
        }

        return paths;
    }

    /// <summary>The probability of sending: on each link of a path, and at each node.</summary>
    private static (Dictionary<int, double> Links, Dictionary<int, double> Nodes) Senders(
        Audit audit, List<ListedPath> paths)
    {
        var (network, verdict) = (audit.Network, audit.Verdict);
        Dictionary<int, double> links = [], nodes = [];
        HashSet<int> relays = [];
        foreach (var path in paths)
        {
            foreach (var (hop, link) in path.Links.Index())
            {
                var sender = network.Links[link].Source;
                var chance = hop > 0 ? network.Nodes[sender].RelayProbability
                    : audit.Listing.Links[link]?.AccessProbability ?? 0;
                if (!links.TryAdd(link, chance) || (hop > 0 ? nodes.ContainsKey(sender) : relays.Contains(sender)))
                {
                    verdict.AddForFlow(
                        ViolationKind.Path, path.Flow,
                        $"has a path that is not disjoint from the others at node \"{network.Nodes[sender].Id}\"");
                }

                nodes[sender] = nodes.GetValueOrDefault(sender) + chance;
                if (hop > 0)
                    relays.Add(sender);
            }
        }

        foreach (var (node, chance) in nodes.Where(node => !Tolerance.AtMost(node.Value, 1)))
        {
            var id = network.Nodes[node].Id;
            verdict.Add(ViolationKind.Probability, $"Node \"{id}\" sends with probability {chance:G9}.", nodes: [id]);
        }

        foreach (var (link, entry) in audit.Listing.Links.Index())
        {
            var due = links.GetValueOrDefault(link);
            if (entry is { HasAccessProbability: true } && !Tolerance.Same(entry.AccessProbability, due))
            {
                verdict.AddForLink(
                    ViolationKind.Probability, entry.Id,
                    $"states an access probability of {entry.AccessProbability:G9}, but the paths give it {due:G9}");
            }
        }

        return (links, nodes);
    }

    public static bool CanBeModelled(Audit audit, IEnumerable<int> used)
    {
        var nodes = audit.Network.Nodes;
        var unfit = used.Select(link => audit.Network.Links[link]).Where(link => link.Wired
            || nodes[link.Source] is not { Place: not null, Radio: { TxPowerWatts: > 0, PathLossExponent: > 0 } }
            || nodes[link.Target] is not { Place: not null, Radio: { NoiseWatts: > 0, SinrThreshold: > 0 } }).ToList();
        foreach (var link in unfit)
        {
            audit.Verdict.AddForLink(
                ViolationKind.Path, link.Id, "is wired, or lacks the places or radio settings that fading depends on");
        }

        return unfit.Count == 0;
    }

    private sealed record ListedPath(string Flow, int[] Links, double Rate);

    private sealed record Throughput(double Value) : IObjective
    {
        public double Sensitivity => Value;

        public double GapTo(double bound) => bound == Value ? 0 : bound / Value - 1;
    }
}
