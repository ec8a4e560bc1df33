using Mesh.Numerics;

namespace Mesh.Model;

/// <summary>The smallest rate / weight, called the level. A flow of weight 0 does not count.</summary>
public sealed class MaxMinGoal(Claim[] claims) : Goal(claims)
{
    public override double Value(ReadOnlySpan<double> rates)
    {
        var level = double.PositiveInfinity;
        for (var flow = 0; flow < rates.Length; flow++)
        {
            if (Claims[flow].Weight > 0)
                level = Math.Min(level, rates[flow] / Claims[flow].Weight);
        }

        return level;
    }

    public override double Gap(ReadOnlySpan<double> rates, double bound) => Math.Max(0, bound / Value(rates) - 1);

    /// <summary>
    /// Each flow pays for its floor or for its share of the level; any choice between the two gives a bound.
    /// </summary>
    public override double Bound(ReadOnlySpan<double> costs, double budget)
    {
        var level = Claims.Min(claim => claim.Ceiling / claim.Weight);
        while (true)
        {
            double perLevel = 0, forFloors = 0;
            for (var flow = 0; flow < costs.Length; flow++)
            {
                if (Claims[flow].Floor >= level * Claims[flow].Weight)
                    forFloors += costs[flow] * Claims[flow].Floor;
                else
                    perLevel += costs[flow] * Claims[flow].Weight;
            }

            var affordable = (budget * Rounding - forFloors) / perLevel;
            if (!(affordable < level && affordable > 0))
                return level;
            level = affordable;
        }
    }

    public override int[] AddTo(ConcaveProgram program, ReadOnlySpan<double> guesses, double gap, double room)
    {
        var starts = new double[guesses.Length];
        for (var flow = 0; flow < starts.Length; flow++)
            starts[flow] = StartRate(Claims[flow], guesses[flow], room);

        var start = Value(starts) * (1 - room);
        var level = program.AddVariable(start, slope: 1);
        var (total, least) =
            (Claims.Sum(claim => claim.Weight), Claims.Where(claim => claim.Weight > 0).Min(claim => claim.Weight));
        var rates = new int[starts.Length];
        foreach (var (flow, claim) in Claims.Index())
        {
            var spare =
                SpareWeight(gap) * start * Math.Max(claim.Weight, least) / Math.Max(total, least * rates.Length);
            rates[flow] = AddRate(program, claim, starts[flow], spare / starts[flow], alpha: 1, room);
            if (claim.Weight == 0)
                continue;
            var row = program.AddRow(0, room * starts[flow]);
            program.Add(row, level, claim.Weight);
            program.Add(row, rates[flow], -1);
        }

        return rates;
    }

    public override double Precision(double gap) => SpareWeight(gap) / 10;
}
