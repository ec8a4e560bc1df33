using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>A plan for 802.11 beside what the network does without one, both as simulated.</summary>
internal static class WifiComparison
{
    /// <summary>Less gain than this is within what the simulation can tell.</summary>
    private const double ClearGain = 1.05;

    public static void Write(Network network, Plan plan)
    {
        var served = plan.Flows.Where(flow => !flow.HasReason).ToList();
        double[] planned = [.. served.Select(flow => flow.HasPredictedMbps ? flow.PredictedMbps : flow.RateMbps)];
        double[]? unplanned =
            served.TrueForAll(flow => flow.HasUnplannedMbps) ? [.. served.Select(flow => flow.UnplannedMbps)] : null;
        var isTried = served.TrueForAll(flow => flow.HasPredictedMbps);
        List<string[]> rows = [Row(isTried ? "With this plan" : "With this plan (not tried)", RateSpread.Of(planned))];
        if (unplanned is not null)
            rows.Add(Row("With no plan", RateSpread.Of(unplanned)));
        TextTable.Write(["Mbit/s delivered", "Total", "Median", "Worst"], rows);
        if (unplanned is not null
            && Advice(IsFairer(network, planned, unplanned), RateSpread.Of(planned), RateSpread.Of(unplanned))
                is { } advice)
        {
            Terminal.Line(advice);
        }
    }

    /// <summary>By the scenario's own measure: its weights, its alpha and its minimum rates.</summary>
    private static bool IsFairer(Network network, double[] planned, double[] unplanned)
    {
        var served = network.Flows.Where(flow => flow.Routable);
        var objective = Objective.For(network, [.. served.Select(flow => FlowUtility.Of(flow, flow.MaxRate))]);
        var flattered = Array.ConvertAll(unplanned, rate => ClearGain * rate);
        return objective.Value(planned) > objective.Value(flattered)
            || objective.Utilities.Zip(flattered).Any(flow => !flow.First.IsMetBy(flow.Second));
    }

    private static string? Advice(bool isFairer, RateSpread planned, RateSpread unplanned) =>
        (isFairer, planned.Worst > ClearGain * unplanned.Worst) switch
        {
            (false, false) =>
                "Limits would not help here: by the scenario's fairness, flows do as well or better without them.",
            (false, true) => "Limits help the worst flows here, but the others lose as much as those gain, or more.",
            (true, true) when unplanned.Median > ClearGain * planned.Median =>
                "Limits help the worst flows here, but the median flow pays for it.",
            (true, false) when unplanned.Worst > ClearGain * planned.Worst =>
                "The plan is better by the scenario's fairness, but the worst flow does better without it.",
            _ => null,
        };

    private static string[] Row(string name, RateSpread rates) =>
        [name, Figures.Short(rates.Total), Figures.Short(rates.Median), Figures.Short(rates.Worst)];
}
