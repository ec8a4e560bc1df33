using Mesh.Optimization;

namespace Mesh.UnitTests.Optimizing;

public class GrowthTests
{
    private static readonly double[] Rates = [0.4, 3, 25], Weights = [2, 1, 0.5];
    private static readonly double[] Factors = [1e-3, 0.5, 0.999, 1, 1.001, 2, 1e3];

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(0.5, 0.5, 0.5)]
    [InlineData(1, 1, 1)]
    [InlineData(2, 2, 2)]
    [InlineData(4, 4, 4)]
    [InlineData(0, 1, 2)]
    [InlineData(2, 0.5, 0.5)]
    [InlineData(0, 0, 0.5)]
    [InlineData(4, 2, 2)]
    public void The_utility_of_scaled_rates_gives_their_factor_back(double first, double second, double third)
    {
        double[] alphas = [first, second, third];
        var objective = new AlphaFairness(Utilities(alphas));

        Assert.All(Factors, factor =>
        {
            var utility = alphas.Select((alpha, flow) => Weights[flow] * (alpha == 1
                ? Math.Log(factor * Rates[flow])
                : Math.Pow(factor * Rates[flow], 1 - alpha) / (1 - alpha))).Sum();
            Solved.Close(factor, 1 + objective.Growth(Rates, utility));
            Assert.Equal(Math.Max(0, factor - 1), objective.Gap(Rates, utility), 1e-6 * factor);
        });
    }

    [Fact]
    public void A_bound_that_is_no_number_never_gives_a_gap_of_zero() => Assert.All<Objective>(
        [new AlphaFairness(Utilities([1, 1, 1])), new AlphaFairness(Utilities([2, 2, 2])),
            new MaxMinFairness(Utilities([1, 1, 1]))],
        objective => Assert.False(objective.Gap(Rates, double.NaN) < double.PositiveInfinity));

    [Fact]
    public void Under_max_min_it_is_that_of_the_least_rate_for_its_weight() => Assert.All(Factors, factor =>
        Solved.Close(factor, 1 + new MaxMinFairness(Utilities([1, 1, 1])).Growth(Rates, factor * 0.4 / 2)));

    [Theory]
    [InlineData(0.5, 0.5, 0, -1)]
    [InlineData(0, 0.5, -1, -1)]
    [InlineData(1, 1, double.NegativeInfinity, -1)]
    [InlineData(2, 2, double.NegativeInfinity, -1)]
    [InlineData(1, 2, double.NegativeInfinity, -1)]
    [InlineData(2, 2, 0, double.PositiveInfinity)]
    [InlineData(2, 4, 1, double.PositiveInfinity)]
    [InlineData(1, 1, double.PositiveInfinity, double.PositiveInfinity)]
    public void A_value_that_no_factor_reaches_takes_all_or_no_end_of_growth(
        double first, double others, double target, double growth) =>
        Assert.Equal(growth, new AlphaFairness(Utilities([first, others, others])).Growth(Rates, target));

    private static FlowUtility[] Utilities(double[] alphas) =>
    [
        .. Weights.Zip(
            alphas, (weight, alpha) => new FlowUtility(weight, alpha, 0, double.PositiveInfinity, Ceiling: 30)),
    ];
}
