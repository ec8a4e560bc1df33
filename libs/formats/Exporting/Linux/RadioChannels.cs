using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>The channel of each radio, as entries of router.sh.</summary>
internal sealed class RadioChannels
{
    private readonly ILookup<int, Tuning> _tunings;
    private readonly IReadOnlyList<int> _retune;

    /// <param name="retune">The 802.11 channel for each of the plan's; empty if they are only to be listed.</param>
    /// <exception cref="InvalidInputException">A radio that must have one channel has several, or no name.</exception>
    public RadioChannels(ResolvedPlan plan, IEnumerable<NetworkLink> used, IReadOnlyList<int> retune)
    {
        List<Tuning> tunings = [.. used.Where(link => !link.Wired).DistinctBy(link => link.Id)
            .SelectMany(link => ChannelsOf(plan, link).SelectMany(channel => new Tuning[]
            {
                new(link.Source, link.Device, channel, link.Id),
                new(link.Target, Receiver(plan.Network, link), channel, link.Id),
            }))];
        _retune = retune;

        if (tunings.Find(tuning => tuning.Channel < 1 || tuning.Channel > plan.Network.Channels) is { } stray)
            throw new InvalidInputException("plan", $"has link \"{stray.Link}\" on a channel that the scenario lacks");
        CheckOneChannelEach(plan, tunings);
        List<string> unnamed = [.. tunings.Where(one => one.Device.Length == 0).Select(one => one.Link).Distinct()];
        if (retune.Count > 0 && unnamed.Count > 0)
        {
            throw new InvalidInputException(
                "links[].device",
                $"--retune needs the radios at both ends of {Wording.Some("link", unnamed)}; " +
                "name the device of each, and of one link back");
        }

        TuneIdleRadios(plan, tunings);
        _tunings = tunings.ToLookup(tuning => tuning.Node);
    }

    public IEnumerable<string> At(int node) => _tunings[node].Select(tuning => _retune.Count > 0
        ? $"radio {tuning.Device} = {_retune[tuning.Channel - 1]}"
        : $"channel {tuning.Channel} {tuning.Device}".TrimEnd()).Distinct();

    private static IEnumerable<int> ChannelsOf(ResolvedPlan plan, NetworkLink link)
    {
        var use = plan.Links[plan.Network.LinkPositions[link.Id]].Use;
        return use.Channel != 0 ? [use.Channel]
            : use.Windows.Select(window => window.Channel).Distinct().DefaultIfEmpty((link.PinnedChannel ?? 0) + 1);
    }

    /// <summary>
    /// A link arrives on the device from which the way back leaves, or on the node's only radio. Empty if unknown.
    /// </summary>
    private static string Receiver(Network network, NetworkLink link)
    {
        var leaving = network.Outgoing[link.Target].ToArray().Select(index => network.Links[index])
            .Where(other => !other.Wired && other.Device.Length > 0).ToList();
        var back = leaving.FindAll(other => other.Target == link.Source);
        if (back.Count > 1 && link.PinnedChannel is not null)
            back = back.FindAll(other => other.PinnedChannel == link.PinnedChannel);
        var candidates = back.Count == 0 && network.Nodes[link.Target].Radios == 1 ? leaving : back;
        return candidates.Select(other => other.Device).Distinct().ToList() is [var only] ? only : "";
    }

    /// <summary>A schedule may move a radio between channels, and its routes are of use all the same.</summary>
    private void CheckOneChannelEach(ResolvedPlan plan, List<Tuning> tunings)
    {
        var torn = tunings.Where(tuning => tuning.Device.Length > 0).GroupBy(tuning => (tuning.Node, tuning.Device))
            .FirstOrDefault(radio => radio.Any(tuning => tuning.Channel != radio.First().Channel));
        if (torn is null)
            return;
        var why = $"device {torn.Key.Device} of node \"{plan.Id(torn.Key.Node)}\" is on several channels, for " +
            Wording.Some("link", [.. torn.Select(tuning => tuning.Link).Distinct()]);
        if (_retune.Count > 0 || plan.Plan.Problem == Problem.Wifi)
            throw ResolvedPlan.CannotHold(why, "name each radio's own device, and make the plan with mesh wifi");
        plan.Warnings.Add($"An ordinary radio keeps to one channel, but {why}.");
    }

    /// <summary>A radio that the plan does not use follows a neighbour's, lest its router be cut off.</summary>
    private void TuneIdleRadios(ResolvedPlan plan, List<Tuning> tunings)
    {
        var links = plan.Network.Links.Where(link => !link.Wired).Select(link => (
            Link: link,
            From: (Node: link.Source, link.Device),
            To: (Node: link.Target, Device: Receiver(plan.Network, link)))).ToList();
        var neighbours = links.Concat(links.Select(one => (one.Link, From: one.To, To: one.From)))
            .Where(one => one.From.Device.Length > 0 && one.To.Device.Length > 0).ToLookup(one => one.From);
        var channels = tunings.DistinctBy(one => (one.Node, one.Device))
            .ToDictionary(one => (one.Node, one.Device), one => one.Channel);
        for (var next = 0; next < tunings.Count; next++)
        {
            var tuned = tunings[next];
            foreach (var (link, _, (node, device)) in neighbours[(tuned.Node, tuned.Device)])
            {
                if (link.CapacityOn(tuned.Channel - 1) > 0 && channels.TryAdd((node, device), tuned.Channel))
                    tunings.Add(new(node, device, tuned.Channel, link.Id));
            }
        }

        List<string> cut = [.. links
            .Where(one => channels.GetValueOrDefault(one.From) != channels.GetValueOrDefault(one.To))
            .Select(one => one.Link.Id)];
        if (_retune.Count > 0 && cut.Count > 0)
            plan.Warnings.Add($"Retuning may cut {Wording.Some("idle link", cut)}: the ends get no common channel.");
    }

    private sealed record Tuning(int Node, string Device, int Channel, string Link);
}
