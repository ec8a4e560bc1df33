using Mesh.V1;

namespace Mesh.Client;

/// <summary>Makes one advice of those for disjoint shares of the candidates. It changes none of them.</summary>
internal static class AdviceMerge
{
    /// <summary>As the contract has them.</summary>
    private const int DefaultTop = 10, DetailedFindings = 25, InterimFindings = 25;

    /// <summary>Replicas on different processors may round differently.</summary>
    private const double Rounding = 1e-6;

    public static Advice Final(AdviseRequest request, IReadOnlyList<Advice> shares)
    {
        var advice = Join(request, shares, Top(request));
        foreach (var finding in advice.Findings.Skip(DetailedFindings))
            finding.ClearDetails();
        advice.Baseline = shares.Select(share => share.Baseline).FirstOrDefault(plan => plan is not null);
        advice.StopReason = shares.Select(share => share.StopReason)
            .MaxBy(reason => (reason == StopReason.Shutdown, reason == StopReason.TimeLimit));
        return advice;
    }

    /// <param name="shares">Null for one that has said nothing yet; not all are.</param>
    public static Advice Interim(AdviseRequest request, IReadOnlyList<Advice?> shares)
    {
        var advice = Join(request, [.. shares.OfType<Advice>()], Math.Min(Top(request), InterimFindings));
        if (shares.Contains(null))
            advice.FirstIsProven = false;

        // A share that has ended takes part with its answer.
        foreach (var finding in advice.Findings.Append(advice.Remedy?.Failure).Append(advice.GreatestLoss))
            finding?.ClearDetails();
        return advice;
    }

    public static bool HaveOneBaseline(Advice one, Advice other) => (one.Rates, other.Rates) is ({ } x, { } y)
        && Agree(x.TotalMbps, y.TotalMbps) && Agree(x.MedianMbps, y.MedianMbps) && Agree(x.WorstMbps, y.WorstMbps);

    private static bool Agree(double x, double y) => Math.Abs(x - y) <= Rounding * Math.Max(x, y);

    private static int Top(AdviseRequest request) => request.Top > 0 ? request.Top : DefaultTop;

    private static Advice Join(AdviseRequest request, IReadOnlyList<Advice> shares, int top)
    {
        List<Advice> measured = [.. shares.Where(share => share.Rates is not null)];
        var findings = shares.SelectMany(share => share.Findings).Order(new FindingOrder(request.Question));
        var advice = new Advice
        {
            Question = request.Question,
            Problem = shares.Max(share => share.Problem),
            Findings = { findings.Take(top).Select(finding => finding.Clone()) },
            Counts = Sum([.. shares.Select(share => share.Counts).OfType<CandidateCounts>()]),
            Rates = measured.FirstOrDefault()?.Rates.Clone(),
            Infeasibility = shares.Select(share => share.Infeasibility).FirstOrDefault(proof => proof is not null),
            // Only a call that is not spread has a set.
            BestSet = shares[0].BestSet?.Clone(),
            Remedy = Best(shares.Select(share => share.Remedy).OfType<Remedy>())?.Clone(),
            GreatestLoss = shares.Select(share => share.GreatestLoss).OfType<Finding>()
                .Min(new FindingOrder(request.Question) { IgnoresFlows = true })?.Clone(),
            Warnings = { shares.SelectMany(share => share.Warnings).Distinct() },
        };
        if (measured is [{ HasBaselineGap: true } first, ..])
            advice.BaselineGap = first.BaselineGap;
        if (shares.Any(share => share.HasFirstIsProven))
            advice.FirstIsProven = shares.All(share => share.FirstIsProven);
        if (!measured.TrueForAll(share => HaveOneBaseline(share, measured[0])))
        {
            advice.FirstIsProven = false;
            advice.Warnings.Add(
                "The replicas found different baselines, so their gains do not compare exactly. " +
                "A longer time limit lets each finish its baseline.");
        }

        return advice;
    }

    private static CandidateCounts Sum(List<CandidateCounts> shares) => new()
    {
        Total = shares.Sum(counts => counts.Total),
        Solved = shares.Sum(counts => counts.Solved),
        RuledOut = shares.Sum(counts => counts.RuledOut),
        Undecided = shares.Sum(counts => counts.Undecided),
        NotTried = shares.Sum(counts => counts.NotTried),
    };

    private static Remedy? Best(IEnumerable<Remedy> remedies) => remedies.MaxBy(remedy =>
        (remedy.FlowsSaved, remedy.Failure is { HasGain: true } failure ? failure.Gain : double.NegativeInfinity));
}
