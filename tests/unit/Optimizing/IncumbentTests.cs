using Mesh.Optimization;

namespace Mesh.UnitTests.Optimizing;

public class IncumbentTests
{
    [Theory]
    [InlineData(Sense.Maximize, "high", 5, 8, 8 / 5.0 - 1)]
    [InlineData(Sense.Minimize, "low", 4, 2, 4 / 2.0 - 1)]
    public void It_keeps_the_best_of_each(Sense sense, string best, double value, double bound, double gap)
    {
        var incumbent = new Incumbent<string>(sense);
        foreach (var (solution, worth) in new[] { ("middle", 4.5), ("high", 5), ("low", 4) })
            incumbent.Offer(solution, worth);
        foreach (var weaker in new[] { 1, 0, 0.5 })
            incumbent.Tighten(bound + (int)sense * weaker);

        Assert.Equal((best, value, bound), (incumbent.Best, incumbent.Value, incumbent.Bound));
        Assert.Equal(gap, incumbent.Gap, 1e-15);
    }

    [Theory, InlineData(Sense.Maximize), InlineData(Sense.Minimize)]
    public void An_objective_past_its_bound_is_an_error_unless_by_rounding(Sense sense)
    {
        var incumbent = new Incumbent<string>(sense);
        incumbent.Offer("plan", 100);

        incumbent.Tighten(100 - (int)sense * 1e-10);
        Assert.Equal((100, 0), (incumbent.Bound, incumbent.Gap));

        incumbent.Tighten(100 - (int)sense * 1e-5);
        Assert.Throws<InvalidOperationException>(() => incumbent.Gap);
    }
}
