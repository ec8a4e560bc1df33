using Mesh.Model;

namespace Mesh.SolverDual.Rates;

/// <summary>
/// Few budgets bind. A few cheap <see cref="PriceRounds"/> say which, an interior-point method solves for those alone,
/// and any other that its answer overspends joins them for another pass. Max-min needs only
/// <see cref="ProgressiveFilling"/>.
/// </summary>
internal sealed class NewtonMethod : RatesMethod
{
    private const int MostForecastRounds = 80;

    /// <summary>A forecast is good enough once no priced budget is off by more than this share.</summary>
    private const double ForecastImbalance = 0.02;

    /// <summary>Below this alpha, prices move too timidly to forecast anything.</summary>
    private const double LeastForecastAlpha = 0.25;

    public override string Name => "newton";

    protected override Dictionary<string, double> Improve(Standing standing, double[] prices, SolveControl control)
    {
        if (standing.Goal is MaxMinGoal)
            return new() { ["levels"] = ProgressiveFilling.Run(standing, control) };

        var forecast = Forecast(standing, prices, control);
        standing.Offer(forecast.Rates, forecast.Prices);
        control.Report(standing.Progress("forecast"));

        var working = new WorkingSet(standing, forecast.Rates, prices);
        var passes = 0;
        while (!control.ShouldStop() && working.Solve(control))
        {
            standing.Offer(working.Rates, working.Prices);
            control.Report(standing.Progress($"pass {++passes}"));
            if (!working.AdmitOverspent())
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

    private static PriceRounds Forecast(Standing standing, double[] prices, SolveControl control)
    {
        var claims = Array.ConvertAll(
            standing.Limits.Claims, claim => claim with { Alpha = Math.Max(claim.Alpha, LeastForecastAlpha) });
        var forecast = new PriceRounds(standing.Sharing, claims, prices);
        while (forecast.Imbalance > ForecastImbalance && forecast.Rounds < MostForecastRounds && !control.ShouldStop())
            forecast.Advance();
        return forecast;
    }
}
