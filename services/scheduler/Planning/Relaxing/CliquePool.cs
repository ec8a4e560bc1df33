using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// The budgets that a relaxation knows: the few, of exponentially many, that have been found to matter. Its links are
/// <see cref="RatedLinks"/>.
/// </summary>
internal sealed class CliquePool(Part part, SolveControl control)
{
    private const double NearlyFull = 0.9;
    private const int SeedEffort = 2000, RoundsPerMemory = 8;

    private readonly HashSet<AirtimeBudget> _cliques = [];
    private readonly Dictionary<int, AirtimeBudget> _ofNode = [], _ofLink = [];
    private readonly List<int> _members = [];
    private readonly CliqueCompletion _completion = new(part.Conflicts, control);
    private int _round;

    public List<AirtimeBudget> Budgets() => [.. _ofNode.Values, .. _ofLink.Values, .. _cliques];

    /// <summary>Adds what is left of a clique after a change, grown to maximal again.</summary>
    public AirtimeBudget Restore(IEnumerable<int> links, int channel)
    {
        var clique = AirtimeBudget.OfClique(_completion.Around(links), channel);
        _cliques.Add(clique);
        return clique;
    }

    /// <summary>Makes sure that each of some links is in a budget, so that no round is unbounded.</summary>
    /// <remarks>Once time is up it leaves off, and no round must be solved.</remarks>
    public void Cover(int[] links, Airtime airtime)
    {
        if (part.Channels > 1)
            CoverRadios(links);
        if (part.Radios.All(radios => radios < part.Channels))
            return;

        CliqueSearch? search = null;
        for (var channel = 0; channel < part.Channels; channel++)
        {
            var covered = new bool[part.Rated.Count];
            foreach (var link in _cliques.Where(clique => clique.FirstChannel == channel).SelectMany(clique =>
                clique.Links))
            {
                covered[link] = true;
            }

            var shares = Array.ConvertAll(links, link => airtime[link, channel]);
            foreach (var seed in HeaviestFirst(shares).Where(seed => !covered[links[seed]]))
            {
                if (control.ShouldStop())
                    return;
                search ??= new(part.Conflicts.Among(links));
                search.Grow(seed, shares, 0, _members);
                var clique = Complete(links, channel);
                _cliques.Add(clique);
                foreach (var link in clique.Links)
                    covered[link] = true;
            }
        }
    }

    /// <summary>Adds the budgets of some links, and of their ends' radios, which several channels need.</summary>
    public void CoverRadios(int[] links)
    {
        foreach (var link in links.Select(part.Rated.LinkOf))
        {
            var (source, target) = (part.Source[link], part.Target[link]);
            if (part.Radios[source] > 1 && part.Radios[target] > 1)
                _ofLink.TryAdd(link, AirtimeBudget.OfLink(part, link));
            foreach (var node in (ReadOnlySpan<int>)[source, target])
            {
                if (part.Radios[node] < part.Channels && !_ofNode.ContainsKey(node))
                    _ofNode[node] = AirtimeBudget.OfRadios(part, node);
            }
        }
    }

    /// <summary>Adds cliques that some airtime overfills, and forgets those that have long been idle.</summary>
    /// <param name="congestion">Is raised, for each link, to the airtime of the fullest clique found around it.</param>
    public bool Separate(int[] links, Airtime airtime, double tolerance, double[] congestion)
    {
        foreach (var clique in _cliques)
            clique.IdleRounds = clique.Used(airtime) < NearlyFull ? clique.IdleRounds + 1 : 0;

        // Memory grows with the rounds, so that forgetting and finding again cannot go on for ever.
        _round++;
        _cliques.RemoveWhere(clique => clique.IdleRounds > 1 + _round / RoundsPerMemory);

        var graph = part.Conflicts.Among(links);
        var search = new CliqueSearch(graph);
        var found = false;
        for (var channel = 0; channel < part.Channels && !control.ShouldStop(); channel++)
        {
            var shares = Array.ConvertAll(links, link => airtime[link, channel]);
            var seen = new HashSet<ulong>();
            var timesSeen = new int[links.Length];
            foreach (var seed in HeaviestFirst(shares))
            {
                // Around a hub every seed leads to the same few cliques, each at a cost of the degree squared.
                if (timesSeen[seed] > SeedEffort / (1 + graph[seed].Length) || control.ShouldStop())
                    continue;
                var used = search.Grow(seed, shares, NearlyFull, _members);
                if (used > NearlyFull)
                    used = search.Exchange(_members, shares, used);
                foreach (var member in _members)
                {
                    timesSeen[member]++;
                    congestion[links[member]] = Math.Max(congestion[links[member]], used);
                }

                if (used > 1 + tolerance && seen.Add(Fingerprint(_members)))
                    found |= _cliques.Add(Complete(links, channel));
            }
        }

        return found;
    }

    /// <summary>The same for the same members in any order.</summary>
    private static ulong Fingerprint(List<int> members) =>
        members.Aggregate(0UL, (sum, member) => sum + new SeededRandom(member).NextBits());

    private static IEnumerable<int> HeaviestFirst(double[] shares) =>
        Enumerable.Range(0, shares.Length).Where(seed => shares[seed] > 0).OrderByDescending(seed => shares[seed]);

    private AirtimeBudget Complete(int[] links, int channel) =>
        AirtimeBudget.OfClique(_completion.Around(_members.Select(member => links[member])), channel);
}
