using Mesh.V1;

namespace Mesh.Interference;

/// <summary>
/// The rules of the <c>routes</c> problem: each flow sends its demand on one path. An overspent channel breaks no rule;
/// it shows in the objective.
/// </summary>
internal sealed class BusyTimeRules : IProblemRules
{
    public void CheckResources(Audit audit)
    {
        var (network, verdict) = (audit.Network, audit.Verdict);
        if (audit.MaxUtilization < 1)
            verdict.Add(ViolationKind.Claim, "A plan for routes cannot promise options.maxUtilization.");
        foreach (var (index, flow) in network.Flows.Index())
        {
            if (!flow.Routable || audit.Listing.Flows[index] is not { } entry)
                continue;
            var (rate, due) = (audit.Traffic.Rates[index], Math.Max(flow.MinRate, Math.Min(flow.Demand, flow.MaxRate)));
            if (entry.Paths.Count != 1)
                verdict.AddForFlow(ViolationKind.Path, flow.Id, $"has {entry.Paths.Count} paths, but needs one");
            else if (!Tolerance.Same(rate, due))
                verdict.AddForFlow(ViolationKind.Rate, flow.Id, $"sends {rate:G9} Mbit/s, but demands {due:G9}");
        }

        foreach (var (index, link) in network.Links.Index())
        {
            if (!link.Usable && audit.Traffic.Loads[index] > 0)
                verdict.AddForLink(ViolationKind.Load, link.Id, "is loaded, but can carry nothing");
        }
    }

    public IObjective Evaluate(Audit audit)
    {
        var (network, weights) = (audit.Network, Weights(audit));
        var (channels, airtimes) = (new int[weights.Length], new double[weights.Length]);
        List<int> used = [];
        foreach (var (index, link) in network.Links.Index())
        {
            if (weights[index] == 0 || !link.Usable)
                continue;
            used.Add(index);
            channels[index] = AirtimeRules.ChannelOf(network, link);
            airtimes[index] = audit.Traffic.Loads[index] / link.CapacityOn(channels[index]);
        }

        var busy = new SharedAir(network, audit.Reach, used, channels, airtimes).Busy();
        return new BusyTime(used.Sum(link => weights[link] * busy[link]));
    }

    /// <summary>For each link, the summed weight of the flows on it.</summary>
    private static double[] Weights(Audit audit)
    {
        var weights = new double[audit.Network.Links.Length];
        foreach (var (index, flow) in audit.Network.Flows.Index())
        {
            foreach (var path in audit.Traffic.Paths[index] ?? [])
                path.ForEach(link => weights[link] += flow.Weight);
        }

        return weights;
    }

    private sealed record BusyTime(double Value) : IObjective
    {
        public double Sensitivity => Value;

        public double GapTo(double bound) =>
            Value == bound ? 0 : bound > 0 ? Value / bound - 1 : double.PositiveInfinity;
    }
}
