using Mesh.Model;
using Mesh.Optimization;
using Mesh.V1;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// Runs an <see cref="AgentNetwork"/> and watches it from outside. The watcher keeps the best feasible answer that it
/// has seen and decides when to stop. Nothing flows back from it to the agents.
/// </summary>
internal sealed class DistributedMethod : IMethod
{
    private const int RoundsPerLook = 100;

    /// <summary>Rounds without a gain before the end. An idle link can take thousands to grow back into use.</summary>
    private const int Patience = 5000;

    /// <summary>The share by which rates must grow to count as a gain.</summary>
    private const double LeastGain = 1e-4;

    /// <summary>With more arcs for each second of the limit, making the agents leaves no time for rounds.</summary>
    private const double ArcsPerSecond = 1e6;

    public Problem Problem => Problem.Aloha;

    public string Name => "distributed";

    public Solution Solve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart = null)
    {
        var problem = new AlohaProblem(network, reach);
        PlanSize.Require(network);
        if (problem.Graph.Arcs.Length > ArcsPerSecond * Math.Max(1, settings.TimeLimitSeconds))
            return WithoutAgents(problem, control);

        var agents = new AgentNetwork(problem);
        agents.Advance();
        var best = agents.Deliver();
        var (mark, markedAt) = (best, agents.Rounds);
        while (problem.Flows.Length > 0 && agents.Rounds - markedAt < Patience && !control.ShouldStop())
        {
            do
                agents.Advance();
            while (agents.Rounds % RoundsPerLook != 0 && !control.ShouldStop());
            if (agents.Deliver() is var latest && latest.Beats(best))
                best = latest;
            if (Gains(problem, mark, best))
                (mark, markedAt) = (best, agents.Rounds);
            control.Report(best.Progress($"round {agents.Rounds}"));
        }

        return best.ToSolution(control) with
        {
            Statistics = new Dictionary<string, double> { ["rounds"] = agents.Rounds, ["messages"] = agents.Messages },
        };
    }

    private static Solution WithoutAgents(AlohaProblem problem, SolveControl control)
    {
        var routes = FirstRoutes.OfFewestHops(problem.Network, control);
        var late = new SolveControl(control.Report, timeUp: new(canceled: true), control.Cancelled);
        return FairAccess.On(problem, problem.PathsOn(routes)).ToSolution(late).WithWarnings(
        [
            "The time limit is too short for the agents to run, so this is fair access on the routes of fewest hops.",
            .. routes.Warnings,
        ]);
    }

    private static bool Gains(AlohaProblem problem, Delivery before, Delivery after) => before.Shortage > 0
        ? after.Shortage == 0 || after.Shortage < before.Shortage - LeastGain
        : after.Utility > problem.Objective.Value([.. before.Rates.Select(rate => rate * (1 + LeastGain))]);
}
