using Mesh.Model;

namespace Mesh.Formats;

/// <summary>
/// Tells a link that both its ends report from two parallel links, and gives each direction its quality.
/// </summary>
internal static class LinkPairing
{
    /// <summary>
    /// The directions that work, each with its delivery ratio and the entry that describes it. The entry's
    /// <see cref="ListedLink.Exit"/> is that of the direction.
    /// </summary>
    public static IEnumerable<(string Source, string Target, double Delivery, ListedLink Entry)> Directions(
        List<ListedLink> listed, ImportNotes notes)
    {
        var mirrored = 0;
        foreach (var (link, reverse) in Pair(WithoutRepeats(listed, notes)))
        {
            var forward = link.Delivery ?? reverse?.ReverseDelivery;
            var backward = reverse?.Delivery ?? link.ReverseDelivery;
            var there = forward ?? backward ?? (link.Wired ? 1 : 0);
            if (link.OneWay && reverse is null && there > 0)
            {
                yield return (link.Source, link.Target, there, link);
                continue;
            }

            var back = backward ?? there;
            if (there == 0 && back == 0)
                notes.Count("Dropped", link, "dead");
            else if (there == 0 || back == 0)
                notes.Count("Dropped one direction of", there == 0 ? link : reverse ?? link, "dead");
            else if (forward is null != backward is null)
                mirrored++;

            var (exit, exitBack) = (Merge(link.Exit, reverse?.ReverseExit), Merge(reverse?.Exit, link.ReverseExit));
            if (there > 0)
                yield return (link.Source, link.Target, there, link with { Exit = exit });
            if (back > 0)
                yield return (link.Target, link.Source, back, (reverse ?? link) with { Exit = exitBack });
        }

        if (mirrored > 0)
        {
            notes.General.Add(
                $"Assumed the same quality both ways on {Wording.Count(mirrored, "link")} reported in one direction.");
        }
    }

    private static ListedExit Merge(ListedExit? own, ListedExit? reported) =>
        new(own?.Device ?? reported?.Device, own?.NextHop ?? reported?.NextHop);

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
            link => Ends.Of(link) with { SourceInterface = null, TargetInterface = null },
            (a, b) => MayBe(a.SourceInterface, b.TargetInterface) && MayBe(a.TargetInterface, b.SourceInterface));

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
        string Source, string? SourceInterface, string Target, string? TargetInterface, bool Wired)
    {
        public static Ends Of(ListedLink link) =>
            new(link.Source, link.SourceInterface, link.Target, link.TargetInterface, link.Wired);

        public Ends Reversed() => new(Target, TargetInterface, Source, SourceInterface, Wired);
    }
}
