using Mesh.Model;

namespace Mesh.Bench;

/// <summary>A program that maximises utility. Its first variables, and Hessian entries, are the flows' rates.</summary>
internal abstract class UtilityProgram : NonlinearProgram
{
    protected UtilityProgram(UtilityGoal goal, double[] start)
    {
        Goal = goal;
        foreach (var (flow, claim) in goal.Claims.Index())
        {
            AddVariable(claim.Floor, claim.Cap, start[flow]);
            HessianEntries.Add((flow, flow));
        }
    }

    public UtilityGoal Goal { get; }

    public override double Objective(ReadOnlySpan<double> x) => -Goal.Value(x[..Goal.Claims.Count]);

    public override void Gradient(ReadOnlySpan<double> x, Span<double> gradient)
    {
        for (var flow = 0; flow < Goal.Claims.Count; flow++)
            gradient[flow] = -Goal.Claims[flow].SlopeAt(x[flow]);
    }

    public override void Hessian(
        ReadOnlySpan<double> x, double objectiveFactor, ReadOnlySpan<double> multipliers, Span<double> entries)
    {
        for (var flow = 0; flow < Goal.Claims.Count; flow++)
            entries[flow] = objectiveFactor * Goal.Claims[flow].Alpha * Goal.Claims[flow].SlopeAt(x[flow]) / x[flow];
    }

    /// <summary>The utility that rates have when each is smaller by a share.</summary>
    public double UtilityWithin(double share, IEnumerable<double> rates) =>
        Goal.Value([.. rates.Select(rate => rate / (1 + share))]);
}
