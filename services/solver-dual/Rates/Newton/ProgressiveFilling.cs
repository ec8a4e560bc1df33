using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Rates;

/// <summary>
/// Lexicographic max-min, exactly. A level rises, each flow has weight × level or its minimum, and a flow freezes when
/// it reaches its maximum or one of its budgets fills. Freezing only delays the filling of other budgets, so a queued
/// level is never too high, and need only be checked when its turn comes.
/// </summary>
internal sealed class ProgressiveFilling
{
    private readonly Sharing _sharing;
    private readonly FlowUtility[] _utilities;
    private readonly double?[] _frozen;
    private readonly double[] _prices;

    // Budgets by their index, and flows' maximums by the complement of theirs.
    private readonly PriorityQueue<int, double> _events = new();
    private double _level;
    private int _levels;

    private ProgressiveFilling(Sharing sharing, FlowUtility[] utilities)
    {
        (_sharing, _utilities) = (sharing, utilities);
        (_frozen, _prices) = (new double?[utilities.Length], new double[sharing.Budgets.Length]);
        for (var budget = 0; budget < _prices.Length; budget++)
            _events.Enqueue(budget, 0);
        foreach (var (flow, utility) in utilities.Index().Where(entry => double.IsFinite(entry.Item.MaxRate)))
            _events.Enqueue(~flow, utility.MaxRate / utility.Weight);
    }

    /// <returns>The number of levels at which flows froze.</returns>
    public static int Run(RatesIncumbent incumbent, SolveControl control)
    {
        var filling = new ProgressiveFilling(incumbent.Sharing, incumbent.Limits.Utilities);
        while (filling._events.Count > 0 && !control.ShouldStop())
            filling.Step();
        if (filling._frozen.Contains(null))
            incumbent.Warnings.Add("Time ran out before the faster flows had their max-min fair rates.");
        incumbent.Offer([.. Enumerable.Range(0, filling._utilities.Length).Select(filling.RateOf)], filling._prices);
        return filling._levels;
    }

    private double RateOf(int flow) =>
        _frozen[flow] ?? Math.Max(_utilities[flow].MinRate, _utilities[flow].Weight * _level);

    private void Step()
    {
        _events.TryDequeue(out var next, out var queued);
        if (next < 0)
        {
            if (_frozen[~next] is null)
                RiseTo(queued);
            _frozen[~next] ??= _utilities[~next].MaxRate;
            return;
        }

        var (level, slope) = FullAt(next);
        if (slope == 0)
            return;
        if (level > queued)
        {
            _events.Enqueue(next, level);
            return;
        }

        // The objective is the first level, so only the budget that sets it has a price.
        if (_levels == 0)
            _prices[next] = 1 / slope;
        RiseTo(level);
        foreach (var link in _sharing.LinksOfBudget[next])
        {
            foreach (var flow in _sharing.FlowsOfLink[link])
                _frozen[flow] = RateOf(flow);
        }
    }

    private void RiseTo(double level)
    {
        if (level > _level)
            (_level, _levels) = (level, _levels + 1);
    }

    /// <summary>
    /// The level that fills a budget, and the airtime that a unit of level takes there; 0 if all its flows are frozen.
    /// Spending is convex and piecewise linear in the level, so Newton's method from above ends on the root.
    /// </summary>
    private (double Level, double Slope) FullAt(int budget)
    {
        var full = (Level: double.PositiveInfinity, Slope: 0.0);
        while (true)
        {
            var (left, slope, hasMinimum) = (_sharing.Sizes[budget], 0.0, false);
            foreach (var link in _sharing.LinksOfBudget[budget])
            {
                foreach (var flow in _sharing.FlowsOfLink[link])
                {
                    ref readonly var utility = ref _utilities[flow];
                    hasMinimum |= utility.MinRate > 0;
                    if (_frozen[flow] is null && utility.MinRate <= utility.Weight * full.Level)
                        slope += _sharing.Airtime[link] * utility.Weight;
                    else
                        left -= _sharing.Airtime[link] * (_frozen[flow] ?? utility.MinRate);
                }
            }

            if (slope == 0 || !(left / slope < full.Level))
                return full;
            full = (left / slope, slope);
            if (!hasMinimum)
                return full;
        }
    }
}
