using Mesh.Model;

namespace Mesh.SolverMilp;

/// <summary>
/// Closes the gap on a small scenario. Each round searches all answers below a higher busy time, and so proves that as
/// a bound. Rounds grow dearer by a fairly steady factor, which tells early when the last is out of reach.
/// </summary>
internal static class Proof
{
    private const int MaxFlows = 40;
    private const int MaxLinks = 4_000;
    private const int MaxPaths = 200_000;
    private const int Rounds = 8;
    private const long MaxSteps = 20_000_000_000;

    /// <summary>The cost of rounds cheaper than this says little about the next.</summary>
    private const long TellingSteps = 10_000_000;

    /// <summary>Adds a cheap bound to an answer, and goes on to prove the gap if the scenario is small.</summary>
    public static Outcome For(RoutingProblem problem, Outcome found, SolveSettings settings, SolveControl control)
    {
        var best = new RoutesIncumbent(problem, found.Paths, settings.Gap, control);
        if (!best.IsProven && GilmoreLawlerBound.Of(problem, control) is { } lower)
        {
            best.Raise(lower.Bound);
            Close(lower, best, control);
        }

        return found with { Paths = best.Best, Bound = best.Bound };
    }

    private static void Close(GilmoreLawlerBound lower, RoutesIncumbent best, SolveControl control)
    {
        if (lower.Corridors.Count > MaxFlows || lower.Problem.LinkCount > MaxLinks)
            return;

        var effort = new StepAllowance(0, control);
        var shortlists = new Shortlists(lower, effort);
        var (steps, lastCost) = (MaxSteps, TellingSteps);
        for (var left = Rounds; left > 0 && !best.IsProven; left--)
        {
            // If this round grew by more, and the others likewise, the last would not fit.
            var allowance = effort.Left = (long)(lastCost * Math.Pow((double)steps / lastCost, 1.0 / left));
            var target = left == 1 ? best.Needed : best.Bound + (best.Needed - best.Bound) / left;
            if (!Round(lower, shortlists, effort, best, target))
                return;
            var cost = allowance - effort.Left;
            (steps, lastCost) = (Math.Max(steps - cost, 0), Math.Max(cost, TellingSteps));
        }
    }

    private static bool Round(
        GilmoreLawlerBound lower, Shortlists shortlists, StepAllowance effort, RoutesIncumbent best, double target)
    {
        List<List<PricedPath>> lists = [];
        for (var (flow, room) = (0, MaxPaths); flow < lower.Corridors.Count; flow++)
        {
            if (shortlists.Of(flow, target, room) is not { } paths)
                return false;
            lists.Add(paths);
            room -= paths.Count;
        }

        best.Raise(shortlists.Bound);
        var search = new PathBranching(lower, effort, target, paths =>
        {
            best.Offer(paths);
            return best.Needed;
        });
        if (!search.Search(lists))
            return false;
        best.Raise(search.Target);
        return true;
    }
}
