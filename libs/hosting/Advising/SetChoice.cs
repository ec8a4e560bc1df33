using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// The best set of candidates within a number and a budget. It takes the best addition while there is room. Then it
/// tries every set, if they are few enough, or else exchanges one member at a time. Gains do not add up, so every set
/// is solved or bounded as a whole.
/// </summary>
/// <param name="singles">The finished race of the candidates, each by itself.</param>
/// <param name="post">Hears of each better set.</param>
internal sealed class SetChoice(Inquiry inquiry, Standings singles, Judge judge, Action<CandidateSet> post)
{
    private const int MaxSets = 5000;

    /// <summary>The share of the time that a race may take if it is to leave some for its winner's steps.</summary>
    private const double BeforeSteps = 0.8;

    /// <summary>Two solves of one problem can differ by this share.</summary>
    private const double LeastGain = 1e-6;

    /// <summary>The share of the time that is left which one addition may take, when only money limits them.</summary>
    private const double BudgetStep = 0.3;

    /// <summary>Costs are summed in any order.</summary>
    private const double Rounding = 1 + 1e-12;

    private readonly Runner[] _all = singles.Runners;
    private readonly int _room = Math.Min(inquiry.MostAdded ?? int.MaxValue, singles.Runners.Length);

    private List<(int Member, Finding Finding)> _steps = [];
    private Answer _answer = judge.Baseline.Answer;

    private int[] Members => [.. _steps.Select(step => step.Member)];

    /// <summary>What the set gains as it stands.</summary>
    private Finding Worth => _steps is [.., var last] ? last.Finding : new() { Gain = 0 };

    public async Task<CandidateSet> FindAsync(Stint stint)
    {
        var isGrowing = inquiry.Budget is not null || TryAdd(singles, number => number);
        while (isGrowing && Additions(Members).Any())
            isGrowing = await AddAsync(stint);
        if (inquiry.Budget is not null)
            await ChallengeAsync([Thrifty()], stint);

        if (AllSets() is { } all)
            return Write(isProven: await ChallengeAsync(all, stint));
        for (int[] before = []; !Members.SequenceEqual(before);)
        {
            before = Members;
            await ChallengeAsync(Exchanges(before), stint);
        }

        return Write(isProven: false);
    }

    /// <summary>Money is spent only on what may gain more than the gap.</summary>
    private async Task<bool> AddAsync(Stint stint)
    {
        using var step = stint.Take(inquiry.Budget is null ? 1.0 / (_room - _steps.Count + 0.5) : BudgetStep);
        int[][] sets = [.. Additions(Members)];
        var race = await judge.BestAsync(
            $"step {_steps.Count + 1}", sets.Select(Propose), _answer, inquiry.Budget is null ? null : Worth, step);
        return TryAdd(race, number => sets[number][^1]);
    }

    /// <summary>Makes the winner of a race the next step, if it beats whatever the steps so far might reach.</summary>
    private bool TryAdd(Standings race, Func<int, int> memberOfRunner)
    {
        var (tier, merit) = race.Order.Rank(Worth);
        merit += double.LogP1(_answer.Solution!.Gap ?? judge.Baseline.Scatter ?? 0);
        if (race is not { Listed: [{ Finding.HasGain: true } best, ..], Lead: { } answer }
            || race.Order.Rank(best.Finding).CompareTo((tier, merit + LeastGain)) <= 0)
        {
            return false;
        }

        Adopt([.. _steps, (memberOfRunner(best.Number), best.Finding)], answer);
        return true;
    }

    /// <summary>Takes the best of some sets, if it beats the present one and there is time for its steps.</summary>
    /// <returns>Whether it is proven that none of them beats the set that stands then.</returns>
    private async Task<bool> ChallengeAsync(IEnumerable<int[]> rivals, Stint stint)
    {
        var present = Members;
        int[][] sets = [.. rivals.Where(set => set.Length > 0).Select(set => Ordered(set, present))];
        Standings race;
        using (var racing = stint.Take(BeforeSteps))
            race = await judge.BestAsync("sets", sets.Select(Propose), _answer, Worth, racing);
        if (race is { Listed: [{ Finding.HasGain: true } best], Lead: { } answer }
            && await StepsAsync(sets[best.Number][..^1], stint) is { } steps)
        {
            Adopt([.. steps, (sets[best.Number][^1], best.Finding)], answer);
        }

        return race.NoneBeats(Worth);
    }

    /// <summary>A finding for each beginning of a set; null if time ran out.</summary>
    private async Task<List<(int, Finding)>?> StepsAsync(int[] set, Stint stint)
    {
        List<(int, Finding)> steps =
            [.. _steps.TakeWhile((step, index) => index < set.Length && step.Member == set[index])];
        while (steps.Count < set.Length)
        {
            var beginning = Propose(set[..(steps.Count + 1)]);
            var race = await judge.BestAsync("steps", [beginning], _answer, holder: null, stint);
            if (race.Listed is not [var only])
                return null;
            steps.Add((set[steps.Count], only.Finding!));
        }

        return steps;
    }

    private void Adopt(List<(int, Finding)> steps, Answer answer)
    {
        (_steps, _answer) = (steps, answer);
        post(Write(isProven: false));
    }

    /// <summary>The present members keep their order, and their steps with it. The others follow, best first.</summary>
    private int[] Ordered(int[] set, int[] present) =>
    [
        .. present.Intersect(set),
        .. set.Except(present).OrderByDescending(member => (_all[member].Tier, Estimate(member))),
    ];

    private double Estimate(int member) => _all[member] switch
    {
        { Finding: { HasGain: true } finding } => singles.Order.Merit(finding.Gain),
        { Hope: var hope } => double.IsFinite(hope) ? hope : 0,
    };

    private double CostOf(int member) => _all[member].Proposal.Label.Candidate.Cost;

    private bool Fits(int[] set) => set.Length <= _room && !(set.Sum(CostOf) > Rounding * inquiry.Budget);

    private IEnumerable<int[]> Additions(int[] set) =>
        Enumerable.Range(0, _all.Length).Except(set).Select(member => (int[])[.. set, member]).Where(Fits);

    private IEnumerable<int[]> Exchanges(int[] set) => Additions(set).Concat(
        from gone in set
        from rival in Additions([.. set.Where(member => member != gone)])
        where rival[^1] != gone
        select rival);

    /// <summary>Those that gain most for their cost, as far as they fit.</summary>
    private int[] Thrifty() => Enumerable.Range(0, _all.Length).Where(member => Estimate(member) > 0)
        .OrderByDescending(member => Estimate(member) / CostOf(member))
        .Aggregate(Array.Empty<int>(), (set, member) => Fits([.. set, member]) ? [.. set, member] : set);

    /// <summary>Every set that fits; null if they are too many.</summary>
    private List<int[]>? AllSets()
    {
        List<int[]> sets = [[]];
        for (var member = 0; member < _all.Length && sets.Count <= MaxSets; member++)
            sets.AddRange([.. sets.Select(set => (int[])[.. set, member]).Where(Fits)]);
        return sets.Count <= MaxSets ? sets : null;
    }

    /// <summary>Members are applied in the order in which they were given, whatever that of the steps.</summary>
    private Proposal Propose(int[] set)
    {
        Proposal[] members = [.. set.Order().Select(member => _all[member].Proposal)];
        return new(_all[set[^1]].Proposal.Label, set.Sum(Estimate))
        {
            Hope = set is [var only] ? _all[only].Hope : double.PositiveInfinity,
            Candidates = [.. members.SelectMany(member => member.Candidates)],
            CountFlows = members.All(member => member.CountFlows is not null) ? members[0].CountFlows : null,
        };
    }

    private CandidateSet Write(bool isProven)
    {
        var set = new CandidateSet { Cost = Members.Sum(CostOf), IsProven = isProven };
        Finding before = new() { Gain = 0 };
        foreach (var step in _steps.Select(step => step.Finding.Clone()))
        {
            if (step.HasGain && before is { HasGain: true, Gain: > -1 })
                step.StepGain = (1 + step.Gain) / (1 + before.Gain) - 1;
            set.Steps.Add(before = step);
        }

        return set;
    }
}
