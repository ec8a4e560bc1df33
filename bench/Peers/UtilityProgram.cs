using Mesh.Optimization;

namespace Mesh.Bench;

/// <summary>A program that maximises utility. Its first variables, and Hessian entries, are the flows' rates.</summary>
internal abstract class UtilityProgram : NonlinearProgram
{
    protected UtilityProgram(AlphaFairness objective, double[] start)
    {
        Fairness = objective;
        foreach (var (flow, utility) in objective.Utilities.Index())
        {
            AddVariable(utility.MinRate, utility.MaxRate, start[flow]);
            HessianEntries.Add((flow, flow));
        }
    }

    public AlphaFairness Fairness { get; }

    public override double Objective(ReadOnlySpan<double> x) => -Fairness.Value([.. x[..Fairness.Utilities.Length]]);

    public override void Gradient(ReadOnlySpan<double> x, Span<double> gradient)
    {
        for (var flow = 0; flow < Fairness.Utilities.Length; flow++)
            gradient[flow] = -Fairness.Utilities[flow].SlopeAt(x[flow]);
    }

    public override void Hessian(
        ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> entries)
    {
        foreach (var (flow, own) in Fairness.Utilities.Index())
            entries[flow] = objectiveFactor * own.Alpha * own.SlopeAt(x[flow]) / x[flow];
    }

    /// <summary>The utility that rates have when each is smaller by a share.</summary>
    public double UtilityWithin(double share, IEnumerable<double> rates) =>
        Fairness.Value([.. rates.Select(rate => rate / (1 + share))]);
}
