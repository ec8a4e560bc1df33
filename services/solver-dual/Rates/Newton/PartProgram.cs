using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.SolverDual.Rates;

/// <summary>Some flows and the budgets that they share, as a program for the interior-point method.</summary>
/// <param name="flows">Ascending.</param>
/// <param name="guesses">Nearly valid rates, for all flows.</param>
internal sealed class PartProgram(Standing standing, int[] flows, Row[] rows, double[] guesses)
{
    /// <summary>The share by which the start keeps clear of every limit.</summary>
    private const double Room = 0.03;

    /// <summary>
    /// A price is noise if its share of each flow's cost is this much less than its budget's spare share.
    /// </summary>
    private const double Noise = 1e-2;

    /// <summary>Writes the part's rates and prices into those of the whole.</summary>
    /// <returns>The Newton steps taken; null if time ran out, and nothing was written.</returns>
    public int? Solve(double[] rates, double[] prices, SolveControl control)
    {
        var program = new ConcaveProgram();
        var goal = new UtilityGoal(Array.ConvertAll(flows, flow => WithExactFloor(standing.Limits.Claims[flow])));
        var starts = Array.ConvertAll(flows, flow => guesses[flow] * (1 - Room));
        var variables = goal.AddTo(program, starts, standing.WantedGap, Room);
        var indices = new int[rows.Length];
        foreach (var (position, row) in rows.Index())
        {
            indices[position] = program.AddRow(row.Size, Room * row.Size);
            for (var term = 0; term < row.Flows.Length; term++)
            {
                program.Add(
                    indices[position], variables[Array.BinarySearch(flows, row.Flows[term])], row.Factors[term]);
            }
        }

        var precision = Math.Min(goal.Precision(standing.WantedGap), standing.WantedGap / 10);
        if (program.Solve(new(precision, precision), control.ShouldStop) is not { } solution)
            return null;

        foreach (var (flow, variable) in flows.Zip(variables))
            rates[flow] = solution.Values[variable];
        foreach (var (row, index) in rows.Zip(indices))
            prices[row.Budget] = IsNoise(row, solution.Prices[index], rates) ? 0 : solution.Prices[index];
        return solution.Steps;
    }

    /// <summary>
    /// A goal lowers floors by a hair. Where floors take most of a budget, handing that hair back would cost the other
    /// flows more than the gap.
    /// </summary>
    private static Claim WithExactFloor(Claim claim)
    {
        var floor = claim.Floor / (1 - Goal.FloorTolerance / 10);
        return claim with { Floor = floor, Cap = Math.Max(claim.Cap, floor), Ceiling = Math.Max(claim.Ceiling, floor) };
    }

    /// <summary>An interior point leaves a trace of a price on every budget, even one that is far from full.</summary>
    private bool IsNoise(Row row, double price, double[] rates)
    {
        double spent = 0;
        for (var term = 0; term < row.Flows.Length; term++)
            spent += row.Factors[term] * rates[row.Flows[term]];
        var limit = Noise * (1 - spent / row.Size);
        for (var term = 0; term < row.Flows.Length; term++)
        {
            var flow = row.Flows[term];
            if (!(price * row.Factors[term] < limit * standing.Limits.Claims[flow].SlopeAt(rates[flow])))
                return false;
        }

        return true;
    }
}
