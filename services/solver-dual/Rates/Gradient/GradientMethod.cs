using Mesh.Model;

namespace Mesh.SolverDual.Rates;

/// <summary>
/// Runs the distributed <see cref="PriceRounds"/> and watches them from outside. The watcher only decides when to stop,
/// and turns an iterate, which may overspend, into valid rates and a bound. Nothing flows back from it.
/// </summary>
internal sealed class GradientMethod : RatesMethod
{
    /// <summary>
    /// A look costs more than a round, so looks thin out: they overshoot by at most one round in this many.
    /// </summary>
    private const int Overshoot = 64;

    public override string Name => "gradient";

    protected override void Check(Network network)
    {
        const string Remedy =
            "method \"gradient\" needs an alpha above 0, for a price to decide a rate; use \"newton\"";
        if (network.MaxMin)
            throw new InvalidInputException("fairness.maxMin", Remedy);
        string[] linear = [.. network.Flows.Where(flow => flow.Alpha == 0).Select(flow => flow.Id)];
        if (linear.Length > 0)
        {
            throw new InvalidInputException(
                "options.method", $"alpha is 0 for {Wording.Some("flow", linear)}; {Remedy}");
        }
    }

    internal override Dictionary<string, double> Improve(
        RatesIncumbent incumbent, double[] prices, SolveControl control)
    {
        var network = new PriceRounds(incumbent.Sharing, incumbent.Limits.Utilities, prices);
        for (var moving = true; ;)
        {
            incumbent.Offer(network.Rates, network.Prices);
            control.Report(incumbent.Progress($"round {network.Rounds}"));
            var isDone = incumbent.Gap <= incumbent.WantedGap && IsSettled(network, incumbent);
            if (isDone || !moving || control.ShouldStop())
                return new() { ["rounds"] = network.Rounds };
            var nextLook = network.Rounds + 1 + network.Rounds / Overshoot;
            while (network.Rounds < nextLook && !control.ShouldStop())
                moving = network.Advance();
        }
    }

    /// <summary>
    /// Fitting can prove the gap while all prices are still off by one factor, so the sources themselves must agree
    /// with the plan. Near the optimum, a gap is the square of an error in rates.
    /// </summary>
    private static bool IsSettled(PriceRounds network, RatesIncumbent incumbent) => network.Rates.Zip(incumbent.Best)
        .All(rate => Math.Abs(rate.First - rate.Second) <= Math.Sqrt(incumbent.WantedGap / 10) * rate.Second);
}
