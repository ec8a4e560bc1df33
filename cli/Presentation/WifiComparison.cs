using Mesh.V1;

namespace Mesh.Cli;

/// <summary>A plan for 802.11 beside what the network does without one, both as simulated.</summary>
internal static class WifiComparison
{
    /// <summary>Less gain than this is within what the simulation can tell.</summary>
    private const double ClearGain = 1.05;

    public static void Write(Plan plan)
    {
        var served = plan.Flows.Where(flow => !flow.HasReason).ToList();
        var planned = RateSpread.Of(served.Select(flow => flow.HasPredictedMbps ? flow.PredictedMbps : flow.RateMbps));
        var unplanned = served.TrueForAll(flow => flow.HasUnplannedMbps)
            ? RateSpread.Of(served.Select(flow => flow.UnplannedMbps))
            : null;
        var isTried = served.TrueForAll(flow => flow.HasPredictedMbps);
        List<string[]> rows = [Row(isTried ? "With this plan" : "With this plan (not tried)", planned)];
        if (unplanned is not null)
            rows.Add(Row("With no plan", unplanned));
        TextTable.Write(["Mbit/s delivered", "Total", "Median", "Worst"], rows);
        if (unplanned is not null && Advice(planned, unplanned) is { } advice)
            Terminal.Line(advice);
    }

    private static string? Advice(RateSpread planned, RateSpread unplanned) =>
        (planned.Worst > ClearGain * unplanned.Worst, planned.Median > ClearGain * unplanned.Median) switch
        {
            (false, false) =>
                "Limits would not help here: the worst and the median flow do about as well, or better, with no plan.",
            (true, false) when unplanned.Median > ClearGain * planned.Median =>
                "Limits help the worst flows here, but the median flow pays for it.",
            (false, true) when unplanned.Worst > ClearGain * planned.Worst =>
                "The median flow gains here, but the worst does better with no plan.",
            _ => null,
        };

    private static string[] Row(string name, RateSpread rates) =>
        [name, Figures.Short(rates.Total), Figures.Short(rates.Median), Figures.Short(rates.Worst)];
}
