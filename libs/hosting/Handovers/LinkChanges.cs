using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>One radio link's airtime through a handover.</summary>
/// <param name="Index">Negative if the link is gone.</param>
/// <param name="Kept">Between releasing and taking.</param>
/// <param name="Interim">While next hops are switched.</param>
internal sealed record LinkChange(
    string Id, int Index, string Node, LinkAirtime Before, LinkAirtime Kept, LinkAirtime Interim, LinkAirtime Now);

/// <summary>
/// What each radio link keeps of its airtime. It keeps only what the new plan gives it too, so nothing that is taken
/// can meet anything old. Under <c>wifi</c> it may also keep a channel that is in no one's way.
/// </summary>
internal sealed class LinkChanges
{
    private readonly LinkChange?[] _byIndex;

    public LinkChanges(Network network, LinkSenders senders, Problem problem, Plan before, Plan now)
    {
        var (old, fresh) = (Read(network, problem, before), Read(network, problem, now));
        var otherSlots = (before.Options?.FrameSlots ?? 0) != (now.Options?.FrameSlots ?? 0);
        foreach (var id in fresh.Keys.Union(old.Keys))
        {
            var from = old.GetValueOrDefault(id, LinkAirtime.None);
            var to = fresh.GetValueOrDefault(id, LinkAirtime.None);
            var index = network.LinkPositions.GetValueOrDefault(id, -1);
            All.Add(new(id, index, senders.NameOf(id), from, from.SharedWith(to, otherSlots), to, to));
        }

        if (problem == Problem.Wifi)
        {
            var retuning = new Retuning(network, All);
            All = All.ConvertAll(link =>
                retuning.TryLinger(link) ? link with { Kept = link.Before, Interim = link.Before } : link);
            Interrupted = retuning.Interrupted(All);
        }

        _byIndex = new LinkChange?[network.Links.Length];
        foreach (var link in All.Where(link => link.Index >= 0))
            _byIndex[link.Index] = link;
    }

    public List<LinkChange> All { get; } = [];

    public List<string> Interrupted { get; } = [];

    /// <summary>Null for a link that neither plan gives airtime.</summary>
    public LinkChange? this[int link] => _byIndex[link];

    private static Dictionary<string, LinkAirtime> Read(Network network, Problem problem, Plan plan)
    {
        var links = plan.Links.DistinctBy(link => link.Id)
            .Where(link => !(network.LinkPositions.TryGetValue(link.Id, out var known) && network.Links[known].Wired))
            .ToDictionary(link => link.Id, LinkAirtime.Of);

        // A plan for multipath need not repeat the probabilities of its relays.
        foreach (var id in plan.Flows.Where(_ => problem == Problem.Multipath).SelectMany(flow => flow.Paths)
            .SelectMany(path => path.Links.Skip(1)))
        {
            if (!(links.GetValueOrDefault(id)?.Access > 0) && network.LinkPositions.TryGetValue(id, out var hop))
                links[id] = new([], network.Nodes[network.Graph.Tail[hop]].RelayProbability, 0);
        }

        return links;
    }
}
