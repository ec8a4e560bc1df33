using System.Runtime.InteropServices;
using Mesh.Model;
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

        var (rivals, total) = (new Rivals(network, audit.Reach, used), 0.0);
        foreach (var link in used)
        {
            total += weights[link] * airtimes[link];
            foreach (var other in rivals.Of(link))
                total += channels[other] == channels[link] ? weights[link] * airtimes[other] : 0;
        }

        return new BusyTime(total);
    }

    /// <summary>For each link, the summed weight of the flows on it.</summary>
    private static double[] Weights(Audit audit)
    {
        var weights = new double[audit.Network.Links.Length];
        foreach (var (index, flow) in audit.Network.Flows.Index())
        {
            foreach (var id in audit.Listing.Flows[index]?.Paths.SelectMany(path => path.Links) ?? [])
            {
                if (audit.Listing.LinkIndex.TryGetValue(id, out var link))
                    weights[link] += flow.Weight;
            }
        }

        return weights;
    }

    private sealed record BusyTime(double Value) : IObjective
    {
        public double Sensitivity => Value;

        public double GapTo(double bound) =>
            Value == bound ? 0 : bound > 0 ? Value / bound - 1 : double.PositiveInfinity;
    }

    /// <summary>Which of the links in use spoil each other when on one channel.</summary>
    private sealed class Rivals
    {
        private readonly Network _network;
        private readonly Reach _reach;
        private readonly List<int>?[] _touching, _listening, _reaching;
        private readonly bool[] _sends;
        private readonly int[] _listedFor;
        private readonly List<int> _found = [];

        public Rivals(Network network, Reach reach, List<int> used)
        {
            var (nodes, links) = (network.Nodes.Length, network.Links.Length);
            (_network, _reach, _sends, _listedFor) = (network, reach, new bool[links], new int[links]);
            (_touching, _listening, _reaching) = (new List<int>[nodes], new List<int>[nodes], new List<int>[nodes]);
            foreach (var link in used.Where(link => !network.Links[link].Wired))
            {
                _sends[link] = true;
                (_touching[network.Links[link].Source] ??= []).Add(link);
                (_touching[network.Links[link].Target] ??= []).Add(link);
                foreach (var node in Listeners(link))
                    (_listening[node] ??= []).Add(link);
                foreach (var node in reach.Of(link))
                    (_reaching[node] ??= []).Add(link);
            }
        }

        /// <summary>Valid until the next call; each link may be asked for once.</summary>
        public List<int> Of(int link)
        {
            _found.Clear();
            if (!_sends[link])
                return _found;
            List(link, _touching[_network.Links[link].Source]);
            List(link, _touching[_network.Links[link].Target]);
            foreach (var node in Listeners(link))
                List(link, _reaching[node]);
            foreach (var node in _reach.Of(link))
                List(link, _listening[node]);
            List(link, [.. _reach.MeasuredConflicts[link]]);
            return _found;
        }

        private int[] Listeners(int link) => _network.Interference.TwoWay
            ? [_network.Links[link].Source, _network.Links[link].Target]
            : [_network.Links[link].Target];

        private void List(int link, List<int>? others)
        {
            foreach (var other in CollectionsMarshal.AsSpan(others))
            {
                if (other != link && _sends[other] && _listedFor[other] != link + 1)
                {
                    _listedFor[other] = link + 1;
                    _found.Add(other);
                }
            }
        }
    }
}
