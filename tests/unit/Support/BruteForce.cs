using Mesh.Model;

namespace Mesh.UnitTests;

/// <summary>The definitions, applied by listing everything.</summary>
internal static class BruteForce
{
    public static bool Conflict(Network network, Reach reach, int one, int other)
    {
        return one != other && !network.Links[one].Wired && !network.Links[other].Wired
            && (Spoils(one, other) || Spoils(other, one));

        bool Spoils(int sender, int victim)
        {
            NetworkLink a = network.Links[sender], b = network.Links[victim];
            return new[] { a.Source, a.Target }.Intersect([b.Source, b.Target]).Any()
                || reach.Of(sender).Contains(b.Target)
                || network.Interference.TwoWay && reach.Of(sender).Contains(b.Source)
                || network.Interference.MeasuredConflicts.Contains((sender, victim));
        }
    }

    /// <summary>Every loop-free path of a flow.</summary>
    public static List<int[]> Paths(Network network, NetworkFlow flow)
    {
        var paths = new List<int[]>();
        foreach (var source in flow.Sources)
            Extend([source], []);
        return paths;

        void Extend(int[] nodes, int[] links)
        {
            if (flow.Destinations.Contains(nodes[^1]) && (flow.Path.IsEmpty || flow.Path.SequenceEqual(nodes)))
                paths.Add(links);
            foreach (var link in network.Outgoing[nodes[^1]])
            {
                if (network.Links[link].Usable && !nodes.Contains(network.Links[link].Target))
                    Extend([.. nodes, network.Links[link].Target], [.. links, link]);
            }
        }
    }

    /// <summary>Every set of radio links, each with a channel, that can send at once.</summary>
    public static List<(int Link, int Channel)[]> Instants(Network network, Reach reach)
    {
        List<(int Link, int Channel)[]> sets = [[]];
        foreach (var (index, link) in network.Links.Index().Where(entry => !entry.Item.Wired))
        {
            sets.AddRange((
                from set in sets
                where HasRadio(set, link.Source) && HasRadio(set, link.Target)
                from channel in Enumerable.Range(0, network.Channels)
                where link.CapacityOn(channel) > 0
                where !set.Any(busy => busy.Channel == channel && Conflict(network, reach, busy.Link, index))
                select set.Append((index, channel)).ToArray()).ToList());
        }

        return sets;

        bool HasRadio((int Link, int Channel)[] set, int node) => network.Nodes[node].Radios
            > set.Count(on => network.Links[on.Link].Source == node || network.Links[on.Link].Target == node);
    }
}
