using Mesh.Model;
using Mesh.Numerics;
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
                new(link.Target, link.TargetDevice, channel, link.Id),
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

        List<string> moved = [.. tunings.Where(one => one.Channel != PresentChannel(plan, one.Link))
            .Select(one => one.Link).Distinct()];
        if (moved.Count > 0 && retune.Count == 0)
        {
            plan.Warnings.Add(
                $"The plan changes the channel of {Wording.Some("link", moved)}, and its rates hold only after that. " +
                "Give --retune, or set the channels that the scripts list.");
        }

        if (TuneIdleRadios(plan, tunings) is [_, ..] cut && moved.Count + retune.Count > 0)
        {
            plan.Warnings.Add(
                $"Retuning may cut {Wording.Some("idle link", cut)}: the ends get no common channel." +
                (Parts(plan.Network, [.. cut]) is var parts && parts > Parts(plan.Network, [])
                    ? $" The mesh then falls into {parts} parts, and no route leads from one to another."
                    : ""));
        }

        _tunings = tunings.ToLookup(tuning => tuning.Node);
    }

    public IEnumerable<string> At(int node) => _tunings[node].Select(tuning => _retune.Count > 0
        ? $"radio {tuning.Device} = {_retune[tuning.Channel - 1]}"
        : $"channel {tuning.Channel} {tuning.Device}".TrimEnd()).Distinct();

    private static int Parts(Network network, HashSet<string> without)
    {
        var parts = new DisjointSets(network.Nodes.Length);
        foreach (var link in network.Links.Where(link => link.Usable && !without.Contains(link.Id)))
            parts.Join(link.Source, link.Target);
        return Enumerable.Range(0, network.Nodes.Length).DistinctBy(parts.Find).Count();
    }

    private static int PresentChannel(ResolvedPlan plan, string link) =>
        (plan.Network.Links[plan.Network.LinkPositions[link]].PinnedChannel ?? 0) + 1;

    private static IEnumerable<int> ChannelsOf(ResolvedPlan plan, NetworkLink link)
    {
        var use = plan.Links[plan.Network.LinkPositions[link.Id]].Use;
        return use.Channel != 0 ? [use.Channel]
            : use.Windows.Select(window => window.Channel).Distinct().DefaultIfEmpty(PresentChannel(plan, link.Id));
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
    /// <returns>The links whose ends are on different channels even so.</returns>
    private static List<string> TuneIdleRadios(ResolvedPlan plan, List<Tuning> tunings)
    {
        var links = plan.Network.Links.Where(link => !link.Wired).Select(link => (
            Link: link,
            From: (Node: link.Source, link.Device),
            To: (Node: link.Target, Device: link.TargetDevice))).ToList();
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

        return [.. links
            .Where(one => channels.GetValueOrDefault(one.From) != channels.GetValueOrDefault(one.To))
            .Select(one => one.Link.Id)];
    }

    private sealed record Tuning(int Node, string Device, int Channel, string Link);
}
