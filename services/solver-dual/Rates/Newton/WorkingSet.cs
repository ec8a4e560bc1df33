using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.SolverDual.Rates;

/// <summary>
/// The budgets that may bind, and the best rates under those alone. Flows that no chain of them connects are separate
/// parts, and a part is solved again only when it gains a budget.
/// </summary>
internal sealed class WorkingSet
{
    /// <summary>A budget this full is likely to be overspent by the next answer.</summary>
    private const double NearlyFull = 0.93;

    /// <summary>A guess sets a variable's scale, so it is at least this share of the flow's first valid rate.</summary>
    private const double LeastGuess = 0.01;

    private readonly RatesIncumbent _incumbent;
    private readonly Sharing _sharing;
    private readonly BudgetRow?[] _rows;
    private readonly DisjointSets _parts;
    private readonly List<BudgetRow> _fresh = [];
    private readonly double[] _factors;

    /// <param name="rates">A forecast.</param>
    /// <param name="earlier">The prices of an earlier answer, or zeros.</param>
    /// <param name="control">Once time is up, the set is left unfinished and must not be solved.</param>
    public WorkingSet(RatesIncumbent incumbent, double[] rates, double[] earlier, SolveControl control)
    {
        (_incumbent, _sharing) = (incumbent, incumbent.Sharing);
        (_rows, _parts, _factors) = (new BudgetRow?[earlier.Length], new(rates.Length), new double[rates.Length]);
        (Rates, Prices) = (incumbent.Limits.Fit(rates), new double[earlier.Length]);

        // Each flow brings its fullest budget, so that no rate is unbounded.
        var spare = SpareShares();
        var least = _sharing.LeastOfBudgets(spare);
        var greatestLeast = _sharing.LeastOfFlows(Array.ConvertAll(least, share => -share));
        for (var budget = 0; budget < earlier.Length && !control.ShouldStop(); budget++)
        {
            if (earlier[budget] > 0 || spare[budget] < 1 - NearlyFull || spare[budget] <= -greatestLeast[budget])
                Admit(budget);
        }
    }

    /// <summary>They may overspend budgets outside the set.</summary>
    public double[] Rates { get; private set; }

    public double[] Prices { get; }

    public int Count { get; private set; }

    /// <summary>Newton steps so far, over all parts.</summary>
    public int Steps { get; private set; }

    /// <returns>False if time ran out before any part was solved.</returns>
    public bool Solve(SolveControl control)
    {
        var guesses = _incumbent.Limits.Fit(Rates);
        for (var flow = 0; flow < guesses.Length; flow++)
            guesses[flow] = Math.Max(guesses[flow], LeastGuess * _incumbent.Limits.Rough[flow]);
        var flowsOf = IndexLists.Group(Rates.Length, Rates.Length, _parts.Find);
        var rowsOf = _rows.OfType<BudgetRow>().Where(row => row.Flows.Length > 0).ToLookup(PartOf);
        var solved = false;
        foreach (var part in _fresh.Where(row => row.Flows.Length > 0).Select(PartOf).Distinct())
        {
            var program = new PartProgram(_incumbent, flowsOf[part].ToArray(), [.. rowsOf[part]], guesses);
            if (program.Solve(Rates, Prices, control) is not { } steps)
                break;
            (Steps, solved) = (Steps + steps, true);
        }

        _fresh.Clear();
        return solved;
    }

    /// <returns>False if the rates overspend no budget outside the set, and so are optimal under all.</returns>
    public bool AdmitOverspent(SolveControl control)
    {
        var spare = SpareShares();
        int[] outside = [.. Enumerable.Range(0, _rows.Length).Where(budget => _rows[budget] is null)];
        if (!outside.Any(budget => spare[budget] < 0))
            return false;
        foreach (var budget in outside.Where(budget => spare[budget] < 1 - NearlyFull && !control.ShouldStop()))
            Admit(budget);
        return true;
    }

    private double[] SpareShares() => [.. _sharing.Spent(Rates).Zip(_sharing.Sizes, (spent, size) => 1 - spent / size)];

    private int PartOf(BudgetRow row) => _parts.Find(row.Flows[0]);

    private void Admit(int budget)
    {
        var (flows, size) = (new List<int>(), _sharing.Sizes[budget]);
        foreach (var link in _sharing.LinksOfBudget[budget])
        {
            foreach (var flow in _sharing.FlowsOfLink[link])
            {
                if (_incumbent.Limits.IsStuck(flow))
                {
                    size -= _sharing.Airtime[link] * Rates[flow];
                    continue;
                }

                if (_factors[flow] == 0)
                    flows.Add(flow);
                _factors[flow] += _sharing.Airtime[link];
            }
        }

        var factors = new double[flows.Count];
        for (var term = 0; term < factors.Length; term++)
        {
            (factors[term], _factors[flows[term]]) = (_factors[flows[term]], 0);
            _parts.Join(flows[0], flows[term]);
        }

        _fresh.Add(_rows[budget] = new(budget, size, [.. flows], factors));
        Count++;
    }
}

/// <summary>A budget multiplied out: the flows that spend it, and the airtime that one Mbit/s of each takes.</summary>
/// <param name="Size">What flows that are stuck leave of it.</param>
internal sealed record BudgetRow(int Budget, double Size, int[] Flows, double[] Factors);
