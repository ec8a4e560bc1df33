using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Sets up races on one baseline.</summary>
internal sealed class Judge(Baseline baseline, Workshop workshop)
{
    /// <summary>The bound on a change that does nothing is up to this share of the gap above the baseline's.</summary>
    private const double Looseness = 0.25;

    public Baseline Baseline => baseline;

    /// <summary>Whether time ran out in a search that came after the ranking.</summary>
    public bool WasLate { get; set; }

    /// <param name="holder">A finding to beat by more than the gap.</param>
    public Standings Standings(Question question, IEnumerable<Proposal> proposals, int top, Finding? holder = null)
    {
        var gap = workshop.Job.Options.Settings.Gap;
        var noise = Math.Min(gap, baseline.Plan.Gap + Looseness * gap);
        return new(new(question), proposals, top, gap, noise) { Holder = holder };
    }

    /// <summary>Races for the one proposal that gains most.</summary>
    public async Task<Standings> BestAsync(
        string phase, IEnumerable<Proposal> proposals, Answer from, Finding? holder, Stint stint)
    {
        var standings = Standings(Question.Upgrade, proposals, top: 1, holder);
        await new Race(baseline, workshop, standings, from) { Phase = phase }.RunAsync(stint);
        WasLate |= standings.Counts().NotTried > 0;
        return standings;
    }
}
