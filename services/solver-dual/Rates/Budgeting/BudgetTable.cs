using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Rates;

/// <summary>The budgets that some links spend, without those that another budget implies.</summary>
/// <param name="Frames">For each budget, its size in whole frames.</param>
/// <param name="Spenders">
/// For each budget, positions in the list of links. One that is listed n times spends n-fold.
/// </param>
internal sealed record BudgetTable(Budget[] Budgets, int[] Frames, IndexLists Spenders)
{
    public static BudgetTable Of(Network network, Reach reach, int[] links, SolveControl control)
    {
        var (budgets, ofLink) = List(network, reach, links, control);
        var spenders = ofLink.Transpose(budgets.Count);
        int[] frames =
            [.. budgets.Select(budget => budget.Kind == BudgetKind.Radios ? network.Nodes[budget.Owner].Radios : 1)];

        // Of equal budgets the first survives: by its turn, the others are gone.
        var implied = new bool[budgets.Count];
        for (var budget = budgets.Count - 1; budget >= 0 && !control.ShouldStop(); budget--)
            implied[budget] = IsImplied(budget);
        int[] kept = [.. Enumerable.Range(0, budgets.Count).Where(budget => !implied[budget])];
        return new(
            Array.ConvertAll(kept, budget => budgets[budget]),
            Array.ConvertAll(kept, budget => frames[budget]),
            kept.Length == budgets.Count ? spenders : spenders.Only(kept));

        bool IsImplied(int budget)
        {
            var rarest = spenders[budget][0];
            foreach (var link in spenders[budget])
                rarest = ofLink[link].Length < ofLink[rarest].Length ? link : rarest;
            foreach (var other in ofLink[rarest])
            {
                if (other != budget && !implied[other] && frames[other] <= frames[budget]
                    && IsSubset(spenders[budget], spenders[other]))
                {
                    return true;
                }
            }

            return false;
        }
    }

    /// <exception cref="InvalidInputException">A table of so many entries is past the limit.</exception>
    public static void Require(Network network, long entries) => Limits.Enforce(
        entries, network.Limits.MaxBudgetEntries, "links", "pairs of a loaded link and a budget that it spends",
        nameof(Limits.MaxBudgetEntries));

    private static (List<Budget> Budgets, IndexLists OfLink) List(
        Network network, Reach reach, int[] links, SolveControl control)
    {
        var (budgets, indices) = (new List<Budget>(), new Dictionary<Budget, int>());
        var air = new int?[]?[network.Channels];
        var least = links.Sum(link => (long)reach.Of(link).Length);
        Require(network, least);
        var (starts, spent) = (new int[links.Length + 1], new List<int>((int)least + 4 * links.Length));
        foreach (var (position, index) in links.Index())
        {
            control.Cancelled.ThrowIfCancellationRequested();
            if (network.Links[index].Wired)
                Spend(new(BudgetKind.Wire, index));
            else
                SpendOnRadio(index, network.Links[index]);
            starts[position + 1] = spent.Count;
        }

        return (budgets, new(starts, [.. spent]));

        void SpendOnRadio(int index, NetworkLink link)
        {
            var channel = FixedRoutes.ChannelOf(link);
            foreach (var end in (ReadOnlySpan<int>)[link.Source, link.Target])
            {
                SpendAir(end, channel);
                if (network.Nodes[end].Radios < network.Channels)
                    Spend(new(BudgetKind.Radios, end));
            }

            foreach (var node in reach.Of(index))
            {
                if (node != link.Source && node != link.Target)
                    SpendAir(node, channel);
            }

            var partners = reach.MeasuredConflicts[index];
            foreach (var other in partners.IsEmpty ? [] : partners.ToArray().Distinct())
            {
                if (other != index && FixedRoutes.ChannelOf(network.Links[other]) == channel)
                    Spend(new(BudgetKind.Conflict, Math.Min(index, other), Math.Max(index, other)));
            }
        }

        // Nearly all spending is of air, which is worth a table in place of hashing.
        void SpendAir(int node, int channel) => spent.Add(
            (air[channel] ??= new int?[network.Nodes.Length])[node] ??= IndexOf(new(BudgetKind.Air, node, channel)));

        void Spend(Budget budget) => spent.Add(IndexOf(budget));

        int IndexOf(Budget budget)
        {
            if (indices.TryAdd(budget, budgets.Count))
                budgets.Add(budget);
            return indices[budget];
        }
    }

    private static bool IsSubset(ReadOnlySpan<int> some, ReadOnlySpan<int> all)
    {
        var next = 0;
        for (var matched = 0; matched < some.Length; next++)
        {
            if (all.Length - next < some.Length - matched || all[next] > some[matched])
                return false;
            if (all[next] == some[matched])
                matched++;
        }

        return true;
    }
}
