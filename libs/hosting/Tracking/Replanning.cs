using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>Chooses a stream's next plan: the last one if it will do, else one near it, else a fresh one.</summary>
internal sealed class Replanning(Job job, Planning planning, History history, SolveControl control)
{
    private readonly Network _network = planning.Posed.Network;
    private readonly Stability _stability = new(job.Method.Problem, planning.Posed.Network);

    private WarmStart? WarmStart => field ??= history.WarmStartFor(planning.Posed.Surroundings);

    /// <param name="installed">Null if there is no plan to stay near, or no wish to.</param>
    public async Task<Answer> AnswerAsync(InstalledPlan? installed)
    {
        if (await UnchangedAsync() is { } same)
            return new(same, planning.Posed) { IsHeld = true, Handover = job.WantsHandover ? new() : null };

        if (installed is null)
            return await planning.AnswerAsync(Solve(_network, control));

        if (job is { HoldThreshold: > 0, Method: ISteadyMethod steady })
            return await SteadyAsync(steady, installed);
        var mended = job is { HoldThreshold: > 0, Method: IMendingMethod method }
            ? method.Mend(
                _network, planning.Posed.Reach, job.Options.Settings, control,
                history.Vouch(installed.Solution, planning.Posed.Surroundings), WarmStart)
            : null;
        if (mended?.Gap <= job.HoldThreshold && !_network.MaxMin)
            return await MendedAsync(mended, installed, free: null);

        // The old prices prove too little, or the plan has become too poor. Only a solve can tell which.
        var (free, held) = installed.HeldToRoutes() is { } onRoutes
            ? await _stability.CompareAsync(onRoutes, Solve, job.Options.TimeLimit, control)
            : (Solve(_network, control), null);
        if (free is null)
            return await HeldAsync(held!, free);
        if (free is InfeasibleSolution)
            return await planning.AnswerAsync(free);
        if (mended is not null && IsGoodEnough(mended, free))
            return await MendedAsync(_stability.WithBound(mended, free), installed, free);
        if (mended is null && job.HoldThreshold > 0 && await KeptAsync(installed, held ?? free, free) is { } kept)
            return kept;
        if (held is not null && (IsGoodEnough(held, free) || IsWorthItsRoutes(held, free)))
            return await WithOldRatesAsync(installed, held, free) ?? await HeldAsync(held, free);
        return await WithOldRatesAsync(installed, free, free) ?? await planning.AnswerAsync(free);
    }

    private Solution Solve(Network network, SolveControl own) => planning.Solve(network, WarmStart, own);

    /// <summary>
    /// The last plan with all its claims, if the problem is the same. A flow that is removed and added again has only
    /// gone to the end of the list. Such a plan, and one that came with a resume, has yet to be checked.
    /// </summary>
    private async Task<Plan?> UnchangedAsync()
    {
        var before = FlowOrder.Like(_network, history.Sent.Network);
        if (!NetworkComparison.AreSame(before, _network))
            return null;
        var (plan, isReordered) = (history.Sent.Plan.Clone(), before != history.Sent.Network);
        if (isReordered)
            FlowOrder.Sort(plan, _network);
        else if (history.Posed is not null)
            return plan;
        return plan.Problem == job.Method.Problem && plan.Status != default
            && job.Options.ToMessage().Equals(WithoutRoutes(plan.Options))
            && (await planning.VerifyAsync(plan)).Valid ? plan : null;
    }

    private static SolveOptions WithoutRoutes(SolveOptions? options)
    {
        var rest = options?.Clone() ?? new();
        rest.Routes.Clear();
        return rest;
    }

    /// <summary>Where not even the free answer is proven within the threshold, it is the measure itself.</summary>
    private bool IsGoodEnough(Solution steady, Solution free) => job.HoldThreshold > 0
        && _stability.GapTo(free.Gap <= job.HoldThreshold ? free.Bound!.Value : free.Objective, steady)
            <= job.HoldThreshold
        && (!_network.MaxMin
            || RateShortfall.Of(_network, RateMending.RatesOf(steady), RateMending.RatesOf(free)) <= job.HoldThreshold);

    /// <summary>Under <c>rates</c> the bound is for the plan's own routes, which may beat fresh ones.</summary>
    private bool IsGoodEnough(Solution steady, Solution free, Solution onRoutes) =>
        IsGoodEnough(steady, free) && (job.Method.Problem != Problem.Rates || IsGoodEnough(steady, onRoutes));

    private bool IsWorthItsRoutes(Solution held, Solution free) =>
        job.RerouteThreshold > 0 && _stability.GapTo(free.Objective, held) <= job.RerouteThreshold;

    private async Task<Answer> HeldAsync(Solution held, Solution? free) =>
        await planning.CheckAsync(planning.Write(held)) with
        {
            Solution = job.HoldThreshold > 0 ? free ?? held : held,
            IsHeld = true,
        };

    private async Task<Answer> MendedAsync(Solution mended, InstalledPlan installed, Solution? free) =>
        await planning.CheckAsync(planning.Write(mended, installed)) with { Solution = free, IsHeld = true };

    /// <summary>A plan that came with a resume may break rules that the method takes for granted.</summary>
    private async Task<Answer> SteadyAsync(ISteadyMethod method, InstalledPlan installed)
    {
        var (fresh, steady) = method.SolveNear(
            _network, job.Options.Settings, control,
            new(installed.Solution.Paths, installed.Channels(), job.HoldThreshold, job.RerouteThreshold));
        return steady is not null && (await planning.VerifyAsync(planning.Write(steady))).Valid
            ? await HeldAsync(steady, fresh)
            : await planning.AnswerAsync(fresh ?? Solve(_network, control));
    }

    /// <summary>A plan on the routes of <paramref name="best"/> in which some flows keep their rates.</summary>
    private async Task<Answer?> WithOldRatesAsync(InstalledPlan installed, Solution best, Solution free)
    {
        if (job.Method.Problem is not (Problem.Rates or Problem.Aloha) || !IsGoodEnough(best, free))
            return null;
        var mending = new RateMending(_network, installed.Solution, best, _stability);
        var mended = mending.Widening(Solve, control).FirstOrDefault(near => IsGoodEnough(near, free, best));
        return mended is null ? null : await HeldAsync(mended, free);
    }

    /// <summary>For a method that cannot mend, the verifier says whether the last plan works, and its worth.</summary>
    /// <param name="onRoutes">An answer whose bound covers the last plan's routes.</param>
    private async Task<Answer?> KeptAsync(InstalledPlan installed, Solution onRoutes, Solution free)
    {
        var claims = planning.Write(onRoutes);
        if (installed.Unclaimed(claims) is not { } plan
            || await planning.VerifyAsync(plan) is not { Valid: true, HasObjective: true, Objective: var objective })
        {
            return null;
        }

        var kept = new Solution(installed.Solution.Paths, objective);
        if (!IsGoodEnough(kept, free, onRoutes))
            return null;
        plan.Objective = objective;
        if (claims.HasBound && _stability.GapTo(claims.Bound, kept) is var gap && double.IsFinite(gap))
        {
            (plan.Bound, plan.Gap) = (claims.Bound, gap);
            (plan.ProofBasis, plan.Certificate) = (claims.ProofBasis, claims.Certificate);
        }

        PlanWriter.WriteStatus(plan, job.Options, timeUp: false);
        plan.Warnings.Add(claims.Warnings);
        return await planning.CheckAsync(plan) with { Solution = free, IsHeld = true };
    }
}
