using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Rates;

/// <summary>Some flows and the budgets that they share, as a program for the interior-point method.</summary>
/// <param name="flows">Ascending.</param>
/// <param name="guesses">Nearly valid rates, for all flows.</param>
internal sealed class PartProgram(RatesIncumbent incumbent, int[] flows, BudgetRow[] rows, double[] guesses)
{
    /// <summary>The share by which the start keeps clear of every limit.</summary>
    private const double StartSlack = 0.03;

    /// <summary>
    /// A price is noise if its share of each flow's cost is this much less than its budget's spare share.
    /// </summary>
    private const double Noise = 1e-2;

    /// <summary>Writes the part's rates and prices into those of the whole.</summary>
    /// <returns>The Newton steps taken; null if time ran out, and nothing was written.</returns>
    public int? Solve(double[] rates, double[] prices, SolveControl control)
    {
        var program = new ConcaveProgram();
        var objective =
            new AlphaFairness(Array.ConvertAll(flows, flow => WithExactMinRate(incumbent.Limits.Utilities[flow])));
        var starts = Array.ConvertAll(flows, flow => guesses[flow] * (1 - StartSlack));
        var variables = objective.AddTo(program, starts, incumbent.WantedGap, StartSlack);
        var indices = new int[rows.Length];
        foreach (var (position, row) in rows.Index())
        {
            if (control.ShouldStop())
                return null;
            indices[position] = program.AddRow(row.Size, StartSlack * row.Size);
            for (var term = 0; term < row.Flows.Length; term++)
            {
                program.Add(
                    indices[position], variables[Array.BinarySearch(flows, row.Flows[term])], row.Factors[term]);
            }
        }

        var precision = Math.Min(objective.Precision(incumbent.WantedGap), incumbent.WantedGap / 10);
        var solution = program.Solve(new(precision, precision), control.ShouldStop);
        if (solution.WasInterrupted)
            return null;

        foreach (var (flow, variable) in flows.Zip(variables))
            rates[flow] = solution.Values[variable];
        foreach (var (row, index) in rows.Zip(indices))
            prices[row.Budget] = IsNoise(row, solution.Prices[index], rates) ? 0 : solution.Prices[index];
        return solution.Iterations;
    }

    /// <summary>
    /// An objective lowers minimums by a hair. Where they take most of a budget, handing that hair back would cost the
    /// other flows more than the gap.
    /// </summary>
    private static FlowUtility WithExactMinRate(FlowUtility utility)
    {
        var minimum = utility.MinRate / (1 - Objective.MinRateTolerance / 10);
        return utility with
        {
            MinRate = minimum,
            MaxRate = Math.Max(utility.MaxRate, minimum),
            Ceiling = Math.Max(utility.Ceiling, minimum)
        };
    }

    /// <summary>An interior point leaves a trace of a price on every budget, even one that is far from full.</summary>
    private bool IsNoise(BudgetRow row, double price, double[] rates)
    {
        double spent = 0;
        for (var term = 0; term < row.Flows.Length; term++)
            spent += row.Factors[term] * rates[row.Flows[term]];
        var limit = Noise * (1 - spent / row.Size);
        for (var term = 0; term < row.Flows.Length; term++)
        {
            var flow = row.Flows[term];
            if (!(price * row.Factors[term] < limit * incumbent.Limits.Utilities[flow].SlopeAt(rates[flow])))
                return false;
        }

        return true;
    }
}
