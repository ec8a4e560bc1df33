using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.SolverMilp;

/// <summary>The exact model on OR-Tools' CP-SAT, started from the answer of <see cref="DescentMethod"/>.</summary>
internal sealed class MilpMethod : RoutesMethod
{
    private const int MaxListedPaths = 2_000;

    public override string Name => "milp";

    /// <summary>Improves on an answer until the gap is proven or time is up.</summary>
    public static Outcome Close(
        RoutingProblem problem, Outcome found, SolveSettings settings, SolveControl control,
        int maxListed = MaxListedPaths)
    {
        var best = new RoutesIncumbent(problem, found.Paths, settings.Gap, control);
        if (GilmoreLawlerBound.Of(problem, control) is { } lower)
        {
            best.Raise(lower.Bound);
            if (!best.IsProven && RoutesModel.Build(lower, best, maxListed, control) is var (model, costs))
                CpSatRun.Solve(model, costs, best, settings.Seed, control);
        }

        return found with { Paths = best.Best, Bound = best.Bound };
    }

    protected override Outcome Route(
        RoutingProblem problem, int[][] start, SolveSettings settings, SolveControl control)
    {
        var (limits, weights) = (problem.Network.Limits, problem.Flows.DistinctBy(flow => flow.Weight).LongCount());
        Require(problem.LinkCount, limits.MaxMilpLinks, "links", nameof(Limits.MaxMilpLinks));
        Require(
            weights * problem.Flows.Length * problem.LinkCount, limits.MaxMilpVariables,
            "flows × links × distinct weights", nameof(Limits.MaxMilpVariables));
        var pairs = Enumerable.Range(0, problem.LinkCount).Sum(link => Bits.Count(problem.Sharing.With(link).Words));
        Require(
            weights * pairs, limits.MaxMilpTerms, "pairs of links that share airtime × distinct weights",
            nameof(Limits.MaxMilpTerms));
        return Close(problem, DescentMethod.Search(problem, start, settings.Seed, control), settings, control);
    }

    private static void Require(long size, int most, string of, string setting)
    {
        if (size > most)
        {
            throw new InvalidInputException(
                "options.method",
                $"the scenario is too large for \"milp\" ({of}: {size:N0}, at most {most:N0}); use \"descent\" " +
                $"(Limits:{setting})")
            {
                PastLimit = true,
            };
        }
    }
}
