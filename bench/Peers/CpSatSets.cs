using Google.OrTools.Sat;
using Mesh.Model;

namespace Mesh.Bench;

/// <summary>The heaviest independent set by CP-SAT, with every edge inside a maximal clique's constraint.</summary>
internal static class CpSatSets
{
    /// <param name="gap">The share by which the bound may stay above the set.</param>
    /// <returns>Its seconds are those of the search, without building the model.</returns>
    public static PeerSet Solve(IndexLists neighbours, long[] weights, int workers, double gap, double seconds)
    {
        var model = new CpModel();
        var chosen = Array.ConvertAll(weights, _ => model.NewBoolVar(""));
        foreach (var clique in CoverEdges(neighbours))
            model.AddAtMostOne(clique.Select(vertex => (ILiteral)chosen[vertex]));
        model.Maximize(LinearExpr.WeightedSum(chosen, weights));
        using var solver = new CpSolver
        {
            StringParameters = $"num_workers:{workers} linearization_level:2 subsolvers:'max_lp' " +
                $"relative_gap_limit:{gap} max_time_in_seconds:{Math.Max(0, seconds)} catch_sigint_signal:false",
        };
        var status = solver.Solve(model);
        if (status == CpSolverStatus.Unknown)
            return new([], double.PositiveInfinity, solver.WallTime());
        if (status is not (CpSolverStatus.Optimal or CpSolverStatus.Feasible))
            throw new InvalidOperationException($"CP-SAT calls an independent set's model {status}.");
        return new(
            [.. Enumerable.Range(0, weights.Length).Where(vertex => solver.BooleanValue(chosen[vertex]))],
            solver.BestObjectiveBound, solver.WallTime());
    }

    private static IEnumerable<List<int>> CoverEdges(IndexLists neighbours)
    {
        var count = neighbours.Count;
        bool[,] adjacent = new bool[count, count], covered = new bool[count, count];
        for (var vertex = 0; vertex < count; vertex++)
        {
            foreach (var other in neighbours[vertex])
                adjacent[vertex, other] = true;
        }

        for (var vertex = 0; vertex < count; vertex++)
        {
            var around = neighbours[vertex].ToArray();
            while (around.Any(other => !covered[vertex, other]))
            {
                List<int> clique = [vertex];
                foreach (var other in around.OrderBy(other => covered[vertex, other]))
                {
                    if (clique.TrueForAll(member => adjacent[other, member]))
                        clique.Add(other);
                }

                foreach (var member in clique)
                    clique.ForEach(other => covered[member, other] = true);
                yield return clique;
            }
        }
    }
}
