using Mesh.Model;

namespace Mesh.SolverMilp;

/// <summary>
/// Closes the gap on a small scenario. Each round searches all answers below a higher busy time, and so proves that as
/// a bound. Rounds grow dearer by a fairly steady factor, which tells early when the last is out of reach.
/// </summary>
internal static class Proof
{
    private const int MostFlows = 40;
    private const int MostLinks = 4_000;
    private const int MostPaths = 200_000;
    private const int Rounds = 8;
    private const long MostSteps = 20_000_000_000;

    /// <summary>The cost of rounds cheaper than this says little about the next.</summary>
    private const long TellingSteps = 10_000_000;

    /// <summary>Adds a cheap bound to an answer, and goes on to prove the gap if that was asked for outright.</summary>
    public static Outcome For(RoutingProblem problem, Outcome found, SolveSettings settings, SolveControl control)
    {
        var best = new Incumbent(problem, found, settings.Gap, control);
        if (!best.Proven && Floors.Of(problem, control) is { } floors)
        {
            best.Raise(floors.Bound);
            if (settings.GapGiven)
                Close(floors, best, control);
        }

        return best.Outcome;
    }

    private static void Close(Floors floors, Incumbent best, SolveControl control)
    {
        if (floors.Corridors.Count > MostFlows || floors.Problem.LinkCount > MostLinks)
            return;

        var effort = new Effort(0, control);
        var shortlists = new Shortlists(floors, effort);
        var (steps, lastCost) = (MostSteps, TellingSteps);
        for (var left = Rounds; left > 0 && !best.Proven; left--)
        {
            // If this round grew by more, and the others likewise, the last would not fit.
            var allowance = effort.Left = (long)(lastCost * Math.Pow((double)steps / lastCost, 1.0 / left));
            var target = left == 1 ? best.Needed : best.Bound + (best.Needed - best.Bound) / left;
            if (!Round(floors, shortlists, effort, best, target))
                return;
            var cost = allowance - effort.Left;
            (steps, lastCost) = (Math.Max(steps - cost, 0), Math.Max(cost, TellingSteps));
        }
    }

    private static bool Round(Floors floors, Shortlists shortlists, Effort effort, Incumbent best, double target)
    {
        List<List<Candidate>> lists = [];
        for (var (flow, room) = (0, MostPaths); flow < floors.Corridors.Count; flow++)
        {
            if (shortlists.Of(flow, target, room) is not { } paths)
                return false;
            lists.Add(paths);
            room -= paths.Count;
        }

        best.Raise(shortlists.Bound);
        var search = new PathBranching(floors, effort, target, paths =>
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
