namespace Mesh.V1;

/// <summary>The order of <see cref="Advice.Findings"/>: what matters most comes first.</summary>
public sealed class FindingOrder(Question question) : IComparer<Finding>
{
    /// <summary>Whether the worst comes first.</summary>
    public bool RanksLosses => question == Question.Failure;

    /// <summary>Whether only the gain counts, as for <see cref="Advice.GreatestLoss"/>.</summary>
    public bool IgnoresFlows { get; init; }

    /// <summary>What a finding ranks by before its gain; more comes first.</summary>
    public int Tier(int flowsCut, int flowsConnected) =>
        IgnoresFlows ? 0 : RanksLosses ? flowsCut : flowsConnected - flowsCut;

    /// <summary>
    /// What it ranks by next, with more first: the logarithm of the factor on the fair rate, turned round for failures.
    /// </summary>
    public double Merit(double gain) => (RanksLosses ? -1 : 1) * Math.Log(1 + gain);

    /// <summary>Both. Unmet minimum rates are the worst loss, and a gain that is not known comes last.</summary>
    public (int Tier, double Merit) Rank(Finding finding)
    {
        ArgumentNullException.ThrowIfNull(finding);
        return (Tier(finding.FlowsCut, finding.FlowsConnected),
            finding.HasGain ? Merit(finding.Gain)
            : finding.Infeasibility is null ? double.NegativeInfinity
            : Merit(-1));
    }

    /// <inheritdoc/>
    public int Compare(Finding? x, Finding? y)
    {
        ArgumentNullException.ThrowIfNull(x);
        ArgumentNullException.ThrowIfNull(y);
        return Rank(y).CompareTo(Rank(x)) is not 0 and var order
            ? order
            : string.CompareOrdinal(x.Candidate?.Id, y.Candidate?.Id);
    }
}
