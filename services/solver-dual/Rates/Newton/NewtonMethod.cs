using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Rates;

/// <summary>
/// Few budgets bind. A few cheap <see cref="PriceRounds"/> say which, an interior-point method solves for those alone,
/// and any other that its answer overspends joins them for another pass. Max-min needs only
/// <see cref="ProgressiveFilling"/>.
/// </summary>
internal sealed class NewtonMethod : RatesMethod
{
    private const int MaxForecastRounds = 80;

    /// <summary>A forecast is good enough once no priced budget is off by more than this share.</summary>
    private const double ForecastImbalance = 0.02;

    /// <summary>Below this alpha, prices move too timidly to forecast anything.</summary>
    private const double LeastForecastAlpha = 0.25;

    public override string Name => "newton";

    internal override Dictionary<string, double> Improve(
        RatesIncumbent incumbent, double[] prices, SolveControl control)
    {
        if (incumbent.Objective is MaxMinFairness)
            return new() { ["levels"] = ProgressiveFilling.Run(incumbent, control) };

        if (control.ShouldStop() && !prices.Any(price => price > 0))
            return new() { ["rounds"] = 0, ["passes"] = 0, ["newtonSteps"] = 0, ["budgets"] = 0 };

        var forecast = Forecast(incumbent, prices, control);
        incumbent.Offer(forecast.Rates, forecast.Prices);
        control.Report(incumbent.Progress("forecast"));

        var working = new WorkingSet(incumbent, forecast.Rates, prices, control);
        var passes = 0;
        while (!control.ShouldStop() && working.Solve(control))
        {
            incumbent.Offer(working.Rates, working.Prices);
            control.Report(incumbent.Progress($"pass {++passes}"));
            if (!working.AdmitOverspent(control))
                break;
        }

        return new()
        {
            ["rounds"] = forecast.Rounds,
            ["passes"] = passes,
            ["newtonSteps"] = working.Steps,
            ["budgets"] = working.Count,
        };
    }

    private static PriceRounds Forecast(RatesIncumbent incumbent, double[] prices, SolveControl control)
    {
        var utilities = Array.ConvertAll(
            incumbent.Limits.Utilities, own => own with { Alpha = Math.Max(own.Alpha, LeastForecastAlpha) });
        var forecast = new PriceRounds(incumbent.Sharing, utilities, prices);
        while (forecast.Imbalance > ForecastImbalance && forecast.Rounds < MaxForecastRounds && !control.ShouldStop())
            forecast.Advance();
        return forecast;
    }
}
