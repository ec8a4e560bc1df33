using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Sets up races on one baseline.</summary>
internal sealed class Judge(Baseline baseline, Workshop workshop)
{
    /// <summary>The bound on a change that does nothing is up to this share of the gap above the baseline's.</summary>
    private const double Looseness = 0.25;

    private const int Busiest = 16;

    public Baseline Baseline => baseline;

    /// <summary>Whether time ran out in a search that came after the ranking.</summary>
    public bool WasLate { get; set; }

    /// <param name="holder">A finding to beat by more than the gap.</param>
    public Standings Standings(FindingOrder order, IEnumerable<Proposal> proposals, int top, Finding? holder = null)
    {
        var gap = workshop.Job.Options.Settings.Gap;
        var noise = Math.Min(gap, baseline.Plan.Gap + Looseness * gap);
        return new(order, proposals, top, gap, noise) { Holder = holder };
    }

    /// <summary>Races for the one proposal that gains most.</summary>
    public Task<Standings> BestAsync(
        string phase, IEnumerable<Proposal> proposals, Answer from, Finding? holder, Stint stint) =>
        RaceAsync(phase, Standings(new(Question.Upgrade), proposals, top: 1, holder), from, stint);

    /// <summary>Of the busiest failures, the one that costs the other flows most; null if none costs them.</summary>
    public async Task<Finding?> GreatestLossAsync(IEnumerable<Proposal> failures, Stint stint)
    {
        var order = new FindingOrder(Question.Failure) { IgnoresFlows = true };
        var busiest = failures.OrderByDescending(failure => failure.Promise).Take(Busiest);
        var race = await RaceAsync("greatest loss", Standings(order, busiest, top: 1), baseline.Answer, stint);
        return race.Listed is [{ Finding: { } worst }] && order.Rank(worst).Merit > 0 ? worst : null;
    }

    private async Task<Standings> RaceAsync(string phase, Standings standings, Answer from, Stint stint)
    {
        await new Race(baseline, workshop, standings, from) { Phase = phase }.RunAsync(stint);
        WasLate |= standings.Counts().NotTried > 0;
        return standings;
    }
}
