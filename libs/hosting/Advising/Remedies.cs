using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// Finds the new link that saves most flows from one failure. Of links that save as many, the shortest few are solved
/// with that failure, and the one that leaves the best fair rate is taken.
/// </summary>
internal sealed class Remedies(Inquiry inquiry, Baseline baseline, Judge judge)
{
    private const int MaxSolved = 24;

    /// <summary>The share of the time for finding the links; the rest is for their plans.</summary>
    private const double SearchShare = 0.5;

    private readonly NewLinks _links = new(baseline.Network, inquiry);

    /// <param name="failures">Their race is over.</param>
    public async Task<Remedy?> FindAsync(Standings failures, Stint stint)
    {
        if (Search(failures, stint) is not (var saved and > 0, var options))
            return null;
        var race = await judge.BestAsync(
            "remedy", options.Select(option => Propose(option.Failure, option.Link, saved)), baseline.Answer,
            holder: null, stint);
        var best = race.Listed.FirstOrDefault();
        var (failure, link) = options[best?.Number ?? 0];
        var remedy = new Remedy
        {
            Source = baseline.Network.Nodes[link.One].Id,
            Target = baseline.Network.Nodes[link.Other].Id,
            CapacityMbps = link.Mbps,
            FlowsSaved = saved,
            Failure = best?.Finding!.Clone() ?? new(failure.Proposal.Label) { Reason = "Time ran out." },
        };
        remedy.Failure.FlowsCut = failure.Tier!.Value - saved;
        if (link.Meters is { } meters)
            remedy.Meters = meters;
        return remedy;
    }

    private (int Saved, (Runner Failure, NewLink Link)[] Options) Search(Standings failures, Stint stint)
    {
        using var searching = stint.Take(SearchShare);
        (int Saved, (Runner, NewLink)[] Options) best = (0, []);
        foreach (var failure in failures.Runners.OrderByDescending(runner => runner.Tier)
            .TakeWhile(runner => runner.Tier > best.Saved && !IsLate()))
        {
            var (cuts, down) = (new FlowCuts(baseline, failure.Proposal.Outage!), failure.Proposal.Outage!.Node);
            var saving =
                from link in cuts.Stranded.SelectMany(_links.From).TakeWhile(_ => !IsLate())
                where link.One != down && link.Other != down
                let saved = cuts.SavedBy(link.One, link.Other)
                where saved > best.Saved
                orderby saved descending, link.Meters ?? double.PositiveInfinity
                select (Link: link, Saved: saved);
            var chosen = saving.Distinct().Where(option => Works(failure, option.Link, option.Saved)).Take(MaxSolved)
                .ToLookup(option => option.Saved, option => (failure, option.Link));
            if (chosen.FirstOrDefault() is { } most)
                best = (most.Key, [.. most]);
        }

        return best;

        bool IsLate()
        {
            judge.WasLate |= searching.IsOver;
            return searching.IsOver;
        }
    }

    /// <summary>Under the SINR model a link can be too faint for any rate, which shows only once it is read.</summary>
    private bool Works(Runner failure, NewLink link, int saved) => !baseline.Network.IsSummed
        || !judge.WasLate && failure.Tier - saved
            == new Yardstick(baseline, baseline.With(Propose(failure, link, saved).Candidates).Network).FlowsCut;

    private Proposal Propose(Runner failure, NewLink link, int saved) => new(failure.Proposal.Label, 0)
    {
        Candidates = [_links.Candidate(link), .. failure.Proposal.Candidates],
        CountFlows = () => (failure.Tier!.Value - saved, 0),
    };
}
