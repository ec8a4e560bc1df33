using Mesh.Model;

namespace Mesh.Formats;

/// <summary>
/// Tells a link that both its ends report from two parallel links, and gives each direction its quality.
/// </summary>
internal static class LinkPairing
{
    /// <summary>Each direction as a link of its own, with a delivery ratio: 0 if it is dead.</summary>
    public static IEnumerable<ListedLink> Directions(List<ListedLink> listed, ImportNotes notes)
    {
        var mirrored = 0;
        foreach (var (link, reverse) in Pair(WithoutRepeats(listed, notes)))
        {
            var forward = link.Delivery ?? reverse?.ReverseDelivery;
            var backward = reverse?.Delivery ?? link.ReverseDelivery;
            var there = forward ?? backward ?? 1;
            var back = link.OneWay && reverse is null ? null : (double?)(backward ?? there);
            if (there == 0 && back is (0 or null))
                notes.Count("Dropped", link, link.Absence ?? "dead");
            else if (there == 0 || back == 0)
                notes.Count("Dropped one direction of", there == 0 ? link : reverse ?? link, "dead");
            else if (back is not null && forward is null != backward is null)
                mirrored++;

            yield return Merge(link, reverse?.Reversed()) with { Delivery = there };
            if (back is not null)
                yield return Merge(reverse ?? link.Reversed(), link.Reversed()) with { Delivery = back };
        }

        if (mirrored > 0)
        {
            notes.General.Add(
                $"Assumed the same quality both ways on {Wording.Count(mirrored, "link")} reported in one direction.");
        }
    }

    /// <summary>One direction, with what only its other end has reported.</summary>
    private static ListedLink Merge(ListedLink own, ListedLink? other) => own with
    {
        Wired = own.Wired || own.HasCableMark || other is { HasCableMark: true },
        Channel = own.Channel ?? other?.Channel,
        SourceInterface = own.SourceInterface ?? other?.SourceInterface,
        TargetInterface = own.TargetInterface ?? other?.TargetInterface,
        IsByAlias = own.IsByAlias && other?.IsByAlias != false,
        Exit = new(own.Exit.Device ?? other?.Exit.Device, own.Exit.NextHop ?? other?.Exit.NextHop),
    };

    /// <summary>Only named interfaces prove that two entries in one direction are the same link.</summary>
    private static List<ListedLink> WithoutRepeats(List<ListedLink> listed, ImportNotes notes)
    {
        HashSet<Ends> seen = [];
        List<ListedLink> kept = [];
        foreach (var link in listed)
        {
            if (link.SourceInterface is null || link.TargetInterface is null || seen.Add(Ends.Of(link)))
                kept.Add(link);
            else
                notes.Count("Dropped", link, "listed before, on the same interfaces");
        }

        return kept;
    }

    private static IEnumerable<(ListedLink Link, ListedLink? Reverse)> Pair(List<ListedLink> links)
    {
        var partners = new int?[links.Count];
        Match(Ends.Of, (_, _) => true);

        // An end that is named by its node may be any of that node's interfaces.
        Match(
            link => Ends.Of(link) with { SourceInterface = null, TargetInterface = null, Channel = null },
            (a, b) => MayBe(a.SourceInterface, b.TargetInterface) && MayBe(a.TargetInterface, b.SourceInterface)
                && MayBe(a.Channel, b.Channel));

        return links.Index().Where(entry => !(partners[entry.Index] < entry.Index))
            .Select(entry => (entry.Item, partners[entry.Index] is { } partner ? links[partner] : null));

        static bool MayBe(string? one, string? other) => one is null || other is null || one == other;

        void Match(Func<ListedLink, Ends> endsOf, Func<ListedLink, ListedLink, bool> fit)
        {
            var waiting = new Dictionary<Ends, List<int>>();
            foreach (var (index, link) in links.Index().Where(entry => partners[entry.Index] is null))
            {
                var ends = endsOf(link);
                if (waiting.TryGetValue(ends.Reversed(), out var others)
                    && others.FindIndex(other => fit(links[other], link)) is >= 0 and var found)
                {
                    (partners[index], partners[others[found]]) = (others[found], index);
                    others.RemoveAt(found);
                }
                else if (!waiting.TryAdd(ends, [index]))
                {
                    waiting[ends].Add(index);
                }
            }
        }
    }

    private readonly record struct Ends(
        string Source, string? SourceInterface, string Target, string? TargetInterface, bool Wired, string? Channel)
    {
        public static Ends Of(ListedLink link) =>
            new(link.Source, link.SourceInterface, link.Target, link.TargetInterface, link.Wired, link.Channel);

        public Ends Reversed() => new(Target, TargetInterface, Source, SourceInterface, Wired, Channel);
    }
}
