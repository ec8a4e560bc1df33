namespace Mesh.Model;

/// <summary>The rates of one or more flows, in three figures.</summary>
public sealed record RateSpread(double Total, double Median, double Worst)
{
    public static RateSpread Of(IEnumerable<double> rates)
    {
        double[] sorted = [.. rates.Order()];
        return new(sorted.Sum(), (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2, sorted[0]);
    }
}
