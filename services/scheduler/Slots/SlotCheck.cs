using Mesh.Model;

namespace Mesh.Scheduler.Slots;

/// <summary>
/// The final check of a slot. It reads the network and the reach sets, and nothing that the search built.
/// </summary>
internal sealed class SlotCheck(Network network, Reach reach)
{
    private const double Rounding = 1e-9;

    public bool Accepts(SlotChoice choice, ReadOnlySpan<double> weights)
    {
        var (total, previous) = (0.0, -1);
        foreach (var (index, channel, rate) in choice.Links)
        {
            var link = network.Links[index];
            if (index <= previous || (uint)channel >= network.Channels || rate <= 0
                || rate != (link.Wired ? link.Capacity : link.CapacityOn(channel)))
            {
                return false;
            }

            (total, previous) = (total + weights[index] * rate, index);
        }

        var onAir = Array.FindAll(choice.Links, active => !network.Links[active.Link].Wired);
        return Math.Abs(total - choice.Weight) <= Rounding * total && choice.Bound >= choice.Weight
            && onAir.SelectMany(Ends).CountBy(node => node).All(use => use.Value <= network.Nodes[use.Key].Radios)
            && onAir.GroupBy(active => active.Channel, active => active.Link).All(links => AreApart([.. links]));
    }

    private int[] Ends(ActiveLink active) => [network.Links[active.Link].Source, network.Links[active.Link].Target];

    private bool AreApart(HashSet<int> links)
    {
        Dictionary<int, int> linkAt = [];
        if (!links.All(link =>
            linkAt.TryAdd(network.Links[link].Source, link) && linkAt.TryAdd(network.Links[link].Target, link)))
        {
            return false;
        }

        foreach (var link in links)
        {
            foreach (var node in reach.Of(link))
            {
                if (linkAt.TryGetValue(node, out var other) && other != link
                    && (network.Interference.TwoWay || network.Links[other].Target == node))
                {
                    return false;
                }
            }

            foreach (var other in reach.MeasuredConflicts[link])
            {
                if (other != link && links.Contains(other))
                    return false;
            }
        }

        return true;
    }
}
