namespace Mesh.Optimization;

/// <summary>The smallest rate / weight, called the level. A flow of weight 0 does not count.</summary>
public sealed class MaxMinFairness(FlowUtility[] utilities) : Objective(utilities)
{
    public override double Value(double[] rates) => Utilities
        .Zip(rates, (own, rate) => own.Weight > 0 ? rate / own.Weight : double.PositiveInfinity).DefaultIfEmpty().Min();

    public override double Scale(double[] rates) => Value(rates);

    /// <summary>Each flow pays for its minimum or for its share of the level; any such choice gives a bound.</summary>
    public override DualBound Bound(double[] costs, double budget)
    {
        var bound = new DualBound(Utilities.Min(utility => utility.Ceiling / utility.Weight), Scale: 0);
        while (true)
        {
            double perLevel = 0, forMinimums = 0;
            foreach (var (utility, cost) in Utilities.Zip(costs))
            {
                if (utility.MinRate >= bound.Value * utility.Weight)
                    forMinimums += cost * utility.MinRate;
                else
                    perLevel += cost * utility.Weight;
            }

            var affordable = (budget * Rounding - forMinimums) / perLevel;
            if (!(affordable < bound.Value && affordable > 0))
                return bound;
            bound = new(affordable, 1 / perLevel);
        }
    }

    public override double[] Demand(double[] costs, DualBound bound) =>
        Array.ConvertAll(Utilities, own => Math.Max(own.MinRate, bound.Value * own.Weight));

    public override double[] CeilingPrices(double[] costs, DualBound bound)
    {
        var prices = new double[costs.Length];
        var (lowest, utility) = Utilities.Index().MinBy(flow => flow.Item.Ceiling / flow.Item.Weight);
        if (bound.Scale == 0 && utility.Ceiling < utility.MaxRate)
            prices[lowest] = 1 / utility.Weight;
        return prices;
    }

    public override int[] AddTo(ConcaveProgram program, double[] guesses, double gap, double slack)
    {
        double[] starts = [.. Utilities.Zip(guesses, (utility, guess) => StartRate(utility, guess, slack))];
        var start = Value(starts) * (1 - slack);
        var level = program.AddVariable(start, slope: 1);
        var least = Utilities.Where(utility => utility.Weight > 0).Min(utility => utility.Weight);
        var total = Math.Max(Utilities.Sum(utility => utility.Weight), least * starts.Length);
        var rates = new int[starts.Length];
        foreach (var (flow, utility) in Utilities.Index())
        {
            var spare = SpareWeight(gap) * start * Math.Max(utility.Weight, least) / total;
            rates[flow] = program.AddVariable(starts[flow], spare / starts[flow], alpha: 1, LowerLimit(utility));
            AddMaxRate(program, utility, rates[flow], slack);
            if (utility.Weight == 0)
                continue;
            var row = program.AddRow(0, slack * starts[flow]);
            program.Add(row, level, utility.Weight);
            program.Add(row, rates[flow], -1);
        }

        return rates;
    }

    public override double Precision(double gap) => SpareWeight(gap) / 10;

    protected override double Growth(double[] rates, double value, double target) => target / value - 1;

    protected override Objective Over(FlowUtility[] others) => new MaxMinFairness(others);
}
