using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// Shares out what the network can carry at every moment of a handover. Paths that do not change are served first, then
/// those that change only their rate, then those that move. Within each class a shortage is shared in proportion.
/// </summary>
internal static class InterimRates
{
    /// <summary>A round hands out what the last left over, where a path was held back by another budget.</summary>
    private const int Rounds = 4;

    /// <summary>A smaller share of a budget or a rate is rounding.</summary>
    private const double Negligible = 1e-8;

    /// <summary>Under <c>plan</c>, all paths get this share before any gets more, so that none is starved.</summary>
    private const double BaseShare = 0.5;

    public static void Fill(List<PathSource> sources, InterimBudgets budgets, Problem problem, bool hasLateRounds)
    {
        List<Claimant> switching = [.. sources.Where(source => source.Wanted > 0)
            .Select(source => new Claimant(source, budgets.SwitchingUsesOf(source), source.Wanted))];
        var throughout = switching
            .ConvertAll(one => one with { Uses = [.. one.Uses, .. budgets.KeptUsesOf(one.Source)] });
        List<Claimant> late = [.. sources.Where(source => hasLateRounds && source.Now > 0)
            .Select(source => new Claimant(source, budgets.LateUsesOf(source), source.Now))];
        var (left, baseShare) = (budgets.Limits.ToArray(), problem == Problem.Plan ? BaseShare : 0);

        Serve(throughout, baseShare, budgets, left);
        foreach (var (one, first) in switching.Zip(throughout))
            one.Source.Kept = one.Granted = first.Granted;
        Serve(switching.FindAll(one => one.Source.Now > 0), baseShare: 0, budgets, left);
        switching.ForEach(one => one.Source.Interim = one.Granted);

        sources.ForEach(source => source.Late = source.Now);
        Serve(late, baseShare, budgets, left);
        late.ForEach(one => one.Source.Late = one.Granted);
    }

    private static void Serve(List<Claimant> claimants, double baseShare, InterimBudgets budgets, double[] left)
    {
        if (baseShare > 0)
            ServeAlike([.. claimants], baseShare, budgets, left);
        foreach (var alike in claimants.GroupBy(one => ClassOf(one.Source)).OrderBy(alike => alike.Key))
            ServeAlike([.. alike], 1, budgets, left);
    }

    private static void ServeAlike(List<Claimant> open, double upTo, InterimBudgets budgets, double[] left)
    {
        for (var round = 0; round < Rounds && open.Count > 0; round++)
        {
            var spent = budgets.Least(budget => left[budget] > Negligible * budgets.Limits[budget] ? 1 : 0);
            open.RemoveAll(one => one.Missing(upTo) <= 0 || Array.Exists(one.Uses, use => spent[use] == 0));
            if (open.Count > 0)
                Share(open, upTo, budgets, left);
        }
    }

    private static int ClassOf(PathSource source) =>
        !source.Stays ? 2 : Math.Abs(source.Now - source.Before) > HandoverPlanner.SameRate * source.Now ? 1 : 0;

    private static void Share(List<Claimant> open, double upTo, InterimBudgets budgets, double[] left)
    {
        var asked = budgets.Spending(open.Select(one => (one.Uses, one.Missing(upTo))));
        var shares = budgets.Least(budget =>
            asked[budget] <= left[budget] + Negligible * budgets.Limits[budget] ? 1 : left[budget] / asked[budget]);
        var grants = open.ConvertAll(one => (one.Uses, Mbps: one.Missing(upTo) * one.Uses.Min(use => shares[use])));
        foreach (var (one, (_, mbps)) in open.Zip(grants))
            one.Granted = mbps == one.Missing(upTo) ? upTo * one.Wanted : one.Granted + mbps;
        foreach (var (budget, amount) in budgets.Spending(grants).Index())
            left[budget] -= amount;
    }

    private sealed record Claimant(PathSource Source, int[] Uses, double Wanted)
    {
        public double Granted { get; set; }

        public double Missing(double upTo) => upTo * Wanted - Granted;
    }
}
