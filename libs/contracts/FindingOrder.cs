namespace Mesh.V1;

/// <summary>The order of <see cref="Advice.Findings"/>: what matters most comes first.</summary>
public sealed class FindingOrder(Question question) : IComparer<Finding>
{
    /// <summary>What a finding ranks by before its gain; more comes first.</summary>
    public int Tier(int flowsCut, int flowsConnected) =>
        question == Question.Failure ? flowsCut : flowsConnected - flowsCut;

    /// <inheritdoc/>
    public int Compare(Finding? x, Finding? y)
    {
        ArgumentNullException.ThrowIfNull(x);
        ArgumentNullException.ThrowIfNull(y);
        return Weight(y).CompareTo(Weight(x)) is not 0 and var order
            ? order
            : string.CompareOrdinal(x.Candidate?.Id, y.Candidate?.Id);
    }

    private (int, double) Weight(Finding finding)
    {
        var gain = finding.HasGain ? finding.Gain : double.NegativeInfinity;
        return (Tier(finding.FlowsCut, finding.FlowsConnected), question == Question.Failure ? -gain : gain);
    }
}
