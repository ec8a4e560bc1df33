using Mesh.Hosting;
using Mesh.Interference;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>Holds every answer to one problem, ours or a peer's, to the rules of <c>mesh verify</c>.</summary>
internal sealed class Referee
{
    private readonly Problem _problem;

    public Referee(Problem problem, Scenario scenario)
    {
        (_problem, Network) = (problem, Network.From(scenario));
        Reach = new(Network, ReachSets.Of(Network, new()).Sets);
    }

    public Network Network { get; }

    public Reach Reach { get; }

    public void Check(string solver, Solution solution) => Check(
        solver, PlanWriter.Write(_problem, Network, solution, new(solver, TimeSpan.Zero, new()), timeUp: false, []));

    public void Check(string solver, Plan plan)
    {
        if (PlanVerifier.Verify(Network, Reach, plan).Violations is [var first, ..])
            throw new InvalidOperationException($"The answer of {solver} is not valid: {first}");
    }

    /// <summary>A peer's valid answer is a test of our proof.</summary>
    public void Check(string solver, Solution solution, Plan ours)
    {
        Check(solver, solution);
        if (ours.HasBound && solution.Objective > ours.Bound + 1e-12 * Math.Abs(ours.Bound))
            throw new InvalidOperationException($"{solver} reached {solution.Objective}, past the bound {ours.Bound}.");
    }
}
