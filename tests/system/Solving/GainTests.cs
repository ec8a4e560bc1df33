using Mesh.Cli;

namespace Mesh.SystemTests;

public class GainTests
{
    [Theory]
    [InlineData(0.5, "+4.9%")]
    [InlineData(1, "+10%")]
    [InlineData(3, "up to +30%")]
    [InlineData(2e5, "up to +2,000,000%")]
    public void A_gain_is_never_more_than_proportional(double elasticity, string shown) =>
        Assert.Equal(shown, Figures.Gain(elasticity));
}
