using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>The warnings without which advice that is true would still mislead.</summary>
internal sealed class Caveats(Inquiry inquiry, Baseline baseline, Job job)
{
    /// <summary>A gain that is only rounding.</summary>
    private const double Nothing = 1e-6;

    /// <param name="wasLate">Whether time ran out in a search that came after the ranking.</param>
    public IEnumerable<string> On(Advice advice, Standings standings, bool wasLate) =>
        OnBaseline().Concat(OnCandidates(advice)).Concat(OnSearch(advice, standings, wasLate));

    private IEnumerable<string> OnBaseline()
    {
        var settings = job.Options.Settings;
        if (baseline.Scatter is { } scatter)
        {
            yield return $"Each plan had the work of {settings.TimeLimitSeconds:G2} s. Those for the network as it " +
                $"is differed by {scatter:0.#%} with their seed. A gain that small may be chance.";
        }
        else if (!(baseline.Gap <= settings.Gap))
        {
            yield return "The plan for the network as it is was not proven within the gap, so some of a gain may " +
                "come from a longer search, and not from the change.";
        }
    }

    private IEnumerable<string> OnCandidates(Advice advice)
    {
        if (inquiry.Question == Question.Failure)
            yield break;
        if (job.Routes.Count > 0)
            yield return "Flows that are held to given routes cannot take a new uplink, cable or link.";
        if (advice.Problem == Problem.Rates && advice.Findings.Any(one => one.HasGain && Math.Abs(one.Gain) < Nothing))
        {
            yield return "Under rates a flow keeps to its route of least airtime, so a new wire that is slower than " +
                "that route carries nothing, and gains nothing. The problem plan chooses routes.";
        }

        if (inquiry.Budget is not null && Ids(candidate => candidate.Cost == 0) is [_, ..] free)
            yield return $"No cost is given for {Wording.Some("candidate", free)}, so every budget has room.";
        HashSet<string> full =
            [.. baseline.Network.Nodes.Where(node => node.Radios >= baseline.Network.Channels).Select(node => node.Id)];
        if (Ids(candidate => candidate.ExtraRadios.Any(full.Contains)) is [_, ..] idle)
            yield return $"A node needs no more radios than there are channels: see {Wording.Some("candidate", idle)}.";

        string[] Ids(Func<Candidate, bool> chosen) => [.. inquiry.Candidates.Where(chosen).Select(own => own.Id)];
    }

    private IEnumerable<string> OnSearch(Advice advice, Standings standings, bool wasLate)
    {
        string[] undecided = [.. standings.Runners.Where(runner => runner.Fate == Fate.Undecided)
            .Select(runner => runner.Proposal.Label.Candidate.Id)];
        if (undecided.Length > 0)
            yield return $"No plan was found, and none ruled out, for {Wording.Some("candidate", undecided)}.";
        if (advice.Remedy is { HasMeters: false })
            yield return "The remedy joins nodes whose distance is not known. See that they can hear each other.";
        if (wasLate)
        {
            var sought = inquiry.WantsSet ? "the best set" : "a remedy, or the greatest loss";
            yield return $"Time ran out in the search for {sought}.";
        }
        else if (inquiry.Budget is null && advice.BestSet?.Steps.Count < inquiry.MostAdded)
        {
            yield return $"The set has fewer than {inquiry.MostAdded} candidates: no further one is sure to gain.";
        }
    }
}
