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

    public static void Fill(List<PathSource> sources, InterimBudgets budgets)
    {
        List<Claimant> switching = [.. sources.Where(source => source.Wanted > 0)
            .Select(source => new Claimant(source, budgets.SwitchingUsesOf(source)))];
        var throughout = switching
            .ConvertAll(one => one with { Uses = [.. one.Uses, .. budgets.KeptUsesOf(one.Source)] });
        var left = budgets.Limits.ToArray();
        Serve(throughout, budgets, left);
        sources.ForEach(source => source.Kept = source.Interim);
        Serve(switching.FindAll(one => one.Source.Now > 0), budgets, left);
    }

    private static void Serve(List<Claimant> claimants, InterimBudgets budgets, double[] left)
    {
        foreach (var alike in claimants.GroupBy(one => ClassOf(one.Source)).OrderBy(alike => alike.Key))
        {
            var open = alike.ToList();
            for (var round = 0; round < Rounds && open.Count > 0; round++)
            {
                var spent = budgets.Least(budget => left[budget] > Negligible * budgets.Limits[budget] ? 1 : 0);
                open.RemoveAll(one => one.Missing == 0 || Array.Exists(one.Uses, use => spent[use] == 0));
                Share(open, budgets, left);
            }
        }
    }

    private static int ClassOf(PathSource source) =>
        !source.Stays ? 2 : Math.Abs(source.Now - source.Before) > HandoverPlanner.SameRate * source.Now ? 1 : 0;

    private static void Share(List<Claimant> open, InterimBudgets budgets, double[] left)
    {
        var asked = budgets.Spending(open.Select(one => (one.Uses, one.Missing)));
        var shares = budgets.Least(budget =>
            asked[budget] <= left[budget] + Negligible * budgets.Limits[budget] ? 1 : left[budget] / asked[budget]);
        var grants = open.ConvertAll(one => (one.Uses, Mbps: one.Missing * one.Uses.Min(use => shares[use])));
        foreach (var (one, (_, mbps)) in open.Zip(grants))
            one.Source.Interim = mbps == one.Missing ? one.Source.Wanted : one.Source.Interim + mbps;
        foreach (var (budget, amount) in budgets.Spending(grants).Index())
            left[budget] -= amount;
    }

    private sealed record Claimant(PathSource Source, int[] Uses)
    {
        public double Missing => Source.Wanted - Source.Interim;
    }
}
