using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>The best findings so far, and what it takes to join them. Safe to use from several threads.</summary>
/// <param name="gap">The share within which a proof will do.</param>
/// <param name="noise">A gain, no more than that, which the baseline's own bound cannot rule out.</param>
internal sealed class Standings(FindingOrder order, IEnumerable<Proposal> proposals, int top, double gap, double noise)
{
    /// <summary>This many findings keep the rates of their flows.</summary>
    public const int Detailed = 25;

    /// <summary>Merits that differ by less have only been through other arithmetic.</summary>
    private const double Rounding = 1e-12;

    private readonly Lock _lock = new();
    private readonly List<Runner> _listed = [];
    private readonly double _gap = double.LogP1(gap), _noise = double.LogP1(noise);

    public FindingOrder Order => order;

    public Runner[] Runners { get; } = [.. proposals.Select((proposal, number) => new Runner(proposal, number))];

    /// <summary>A finding that a runner must beat by more than the gap, if it is to be listed.</summary>
    public Finding? Holder { get; init; }

    /// <summary>The plan of the first finding.</summary>
    public Answer? Lead { get; private set; }

    public int FreePlaces => Holder is null ? top - Listed.Length : 0;

    public Runner[] Listed
    {
        get
        {
            lock (_lock)
                return [.. _listed];
        }
    }

    /// <summary>
    /// Whether a runner with no more merit than this can be left out. Only where the list ends in gains that are lost
    /// in the noise does a near miss count, so elsewhere the list does not depend on which thread is faster.
    /// </summary>
    public bool Excludes(int tier, double hope)
    {
        if (Holder is not null && !IsAbove((tier, hope), Holder, _gap))
            return true;
        lock (_lock)
        {
            if (_listed.Count < top)
                return false;
            var (lastTier, last) = order.Rank(_listed[^1].Finding!);
            return tier != lastTier ? tier < lastTier : hope < last || hope <= _noise && last >= _noise - _gap;
        }
    }

    /// <summary>For the runners of a tier that is about to be screened.</summary>
    public Forecast Forecast() => new(Math.Max(1, FreePlaces), _gap);

    /// <summary>Whether a finding would be listed.</summary>
    public bool Admits(Runner runner, Finding finding)
    {
        if (Holder is not null && !IsAbove(order.Rank(finding), Holder, 0))
            return false;
        lock (_lock)
            return PlaceOf(runner, finding) < top;
    }

    /// <param name="answer">The checked plan that the finding came from, if it has one.</param>
    public void Add(Runner runner, Finding finding, Answer? answer)
    {
        lock (_lock)
        {
            var place = PlaceOf(runner, finding);
            runner.Finding = finding;
            _listed.Insert(place, runner);
            Lead = place == 0 ? answer : Lead;
            if (_listed.Count > Detailed && _listed[Math.Max(place, Detailed)] is var plain)
                plain.Finding = WithoutRates(plain.Finding!);
            if (_listed.Count <= top)
                return;
            _listed[top].Finding = WithoutRates(_listed[top].Finding!);
            _listed.RemoveAt(top);
        }
    }

    /// <summary>The second copy lets go of the room that the details took.</summary>
    public static Finding WithoutRates(Finding finding)
    {
        var plain = finding.Clone();
        plain.ClearDetails();
        return plain.Clone();
    }

    /// <summary>Whether no runner can beat a finding by more than the gap.</summary>
    public bool NoneBeats(Finding finding, Runner? except = null) => Runners.All(runner =>
        runner == except || runner.Tier is { } tier && !IsAbove((tier, runner.Hope), finding, _gap + Rounding));

    /// <param name="isAlone">Whether these are all runners, and not one share of them.</param>
    public bool IsFirstProven(bool isAlone) => Listed is not [var first, ..]
        ? Runners.Length == 0
        : isAlone && Runners.All(other => other == first || other.Tier < first.Tier)
            || first.IsCertain && NoneBeats(first.Finding!, except: isAlone ? first : null);

    public CandidateCounts Counts()
    {
        var fates = Runners.ToLookup(runner => runner.Fate);
        return new()
        {
            Total = Runners.Length,
            Solved = fates[Fate.Solved].Count(),
            RuledOut = fates[Fate.RuledOut].Count(),
            Undecided = fates[Fate.Undecided].Count(),
            NotTried = fates[Fate.NotTried].Count(),
        };
    }

    private bool IsAbove((int Tier, double Merit) rank, Finding other, double margin)
    {
        var (tier, merit) = order.Rank(other);
        return rank.CompareTo((tier, merit + margin)) > 0;
    }

    private int PlaceOf(Runner runner, Finding finding) => 1 + _listed.FindLastIndex(other =>
        (order.Compare(other.Finding, finding), other.Number - runner.Number).CompareTo((0, 0)) < 0);
}
